"""Doing things on the page."""

# How many dark pixels of the page's picture lie under an outline.
INK_UNDER = """(place) => {
  const canvas = place.closest(".page").querySelector("canvas");
  const [page, box] = [canvas, place].map((each) => each.getBoundingClientRect());
  const copy = new OffscreenCanvas(box.width, box.height).getContext("2d");
  copy.drawImage(canvas, page.left - box.left, page.top - box.top, page.width, page.height);
  return copy.getImageData(0, 0, box.width, box.height).data.filter((level) => level < 140).length / 3;
}"""


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def downloaded(page, name):
    with page.expect_download() as download:
        press(page, name)
    return download.value.path().read_bytes()
