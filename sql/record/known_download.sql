-- The row is what the server last said of a URL, if the zip that it sent then is still kept.
from syncline.kept.downloads semi join syncline.kept.feeds using (feed_sha256) where url_sha256 = $url_sha256;
