"""Messages that were written for the terminal, in the words of the page."""

import re

_WORDS = {
    r", trip '[^']*':": ":",
    r"trip '[^']*' \(([^()]*), (\d+:\d\d(?::\d\d)?)\)": r"the \2 of \1",
    r"^these edits cannot be made:\s*(?=[^\n]*$)": "",
    r"; see (the table [\w.]+|--[\w-]+)|, listed in the table [\w.]+": "",
    r"with --stations": 'with a file of "Station codes"',
    r"with --arrivals": 'as "Measured arrivals" when you open the files',
    r"with --date": "at the top of the page",
    r"give one --date": "choose one date at the top of the page",
    r"--([a-z]+)(?:-([a-z]+))?\b": lambda flag: f'the setting "{" ".join(filter(None, flag.groups()))}"',
}


def in_page_words(message: str, is_sentence: bool = True) -> str:
    """Names trips by their times, and leaves out the flags and SQL tables that the page does not have."""
    for pattern, words in _WORDS.items():
        message = re.sub(pattern, words, message)  # type: ignore[call-overload]
    is_a_name = re.match(r"\S*[._]\S", message)
    return message if is_a_name or not is_sentence else message[:1].upper() + message[1:]
