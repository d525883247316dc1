// Any picture that the browser can show, as the upright PNG or JPEG of a limited size that the service takes.

const MOST_PIXELS = 1600;
const SHRINKS_BY = 0.8;

/** @param {File} file @returns {Promise<HTMLImageElement>} */
async function loaded(file) {
  /** @type {string} */
  const address = await new Promise((resume, refuse) => {
    const reader = new FileReader();
    reader.onload = () => resume(String(reader.result));
    reader.onerror = refuse;
    reader.readAsDataURL(file);
  });
  const image = new Image();
  image.src = address;
  await image.decode();
  return image;
}

/** @param {HTMLImageElement} image @param {number} scale @param {string} type */
function drawn(image, scale, type) {
  const canvas = document.createElement("canvas");
  canvas.width = Math.max(1, Math.round(image.naturalWidth * scale));
  canvas.height = Math.max(1, Math.round(image.naturalHeight * scale));
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  if (type === "image/jpeg") {
    context.fillStyle = "white";
    context.fillRect(0, 0, canvas.width, canvas.height);
  }
  context.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.toDataURL(type, 0.85);
}

/** A data URL. It throws if the file is no picture. @param {File} file @param {number} mostBytes */
export async function fittedPicture(file, mostBytes) {
  const image = await loaded(file);
  const longest = Math.max(image.naturalWidth, image.naturalHeight, 1);
  const types = file.type === "image/jpeg" ? ["image/jpeg"] : ["image/png", "image/jpeg"];
  for (let scale = file.type === "image/svg+xml" ? MOST_PIXELS / longest : Math.min(1, MOST_PIXELS / longest); ; scale *= SHRINKS_BY) {
    for (const type of types) {
      const address = drawn(image, scale, type);
      if (address.length * 0.75 <= mostBytes) return address;
    }
  }
}
