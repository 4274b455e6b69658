// @ts-check
// Each change draws the page afresh. This keeps a person's place through that: focus, typing and scrolling.

const isTypedIn = (each) =>
  each.options
    ? each.selectedIndex !==
      Math.max(
        [...each.options].findIndex((option) => option.defaultSelected),
        0,
      )
    : each.value !== each.defaultValue || each.checked !== each.defaultChecked;

// Ways to find the element that has focus again, and then what lies around it, should it be gone.
function selectorsOf(element) {
  const selectors = [];
  for (let each = element; each && each !== document.body; each = each.parentElement) {
    if (each.id) selectors.push(`#${CSS.escape(each.id)}`);
    else if (each.matches("a[href]")) selectors.push(`a[href="${CSS.escape(each.getAttribute("href"))}"]`);
  }
  return selectors;
}

export function focusOn(element, options = { preventScroll: true }) {
  if (!element) return;
  if (element.tabIndex < 0) element.setAttribute("tabindex", "-1");
  element.focus(options);
}

let wanted = null;

// The element with this id gets the focus when the page is next drawn.
export function focusNext(id) {
  wanted = id;
}

// Returns a function that brings the place back. What was typed is kept only if asked for.
export function placeKeeper(keepsTyping) {
  const all = (selector) => /** @type {any[]} */ ([...document.querySelectorAll(selector)]);
  const active = /** @type {HTMLInputElement} */ (document.activeElement);
  const selectors = selectorsOf(active);
  const { selectionStart, selectionEnd } = active;
  const typed = keepsTyping ? all("form input:not([type=file]), form select").filter(isTypedIn) : [];
  const scrolled = all(".scroll").map(({ id, scrollLeft, scrollTop }) => ({ id, scrollLeft, scrollTop }));
  const opened = all("details[id][open]");
  return () => {
    const again = (each) => document.getElementById(each.id) ?? {};
    for (const each of typed) Object.assign(again(each), { value: each.value, checked: each.checked });
    for (const each of scrolled) Object.assign(again(each), each);
    for (const each of opened) Object.assign(again(each), { open: true });
    const next = /** @type {HTMLInputElement} */ (document.getElementById(wanted));
    wanted = null;
    next?.focus();
    next?.select?.();
    if (next || active.isConnected) return;
    const found = [...selectors, "main"].flatMap(all).find((each) => each.checkVisibility());
    focusOn(found);
    if (typeof selectionStart === "number") found?.setSelectionRange?.(selectionStart, selectionEnd);
  };
}
