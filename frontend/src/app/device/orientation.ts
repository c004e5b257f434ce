// Chrome 80 ignores a JPEG's EXIF rotation and later browsers apply it. So it is taken out of the
// file before decoding, and applied here, the same way on every phone.

const EXIF = 0x45786966;
const ORIENTATION_TAG = 0x0112;

/** Gives the EXIF orientation, 1 to 8, and resets it to 1 in `bytes`. */
export function takeOrientation(bytes: ArrayBuffer): number {
  const view = new DataView(bytes);
  try {
    if (view.getUint16(0) !== 0xffd8) return 1;
    for (let at = 2; view.getUint8(at) === 0xff; at += 2 + view.getUint16(at + 2)) {
      if (view.getUint8(at + 1) !== 0xe1 || view.getUint32(at + 4) !== EXIF) continue;
      const tiff = at + 10;
      const little = view.getUint16(tiff) === 0x4949;
      const directory = tiff + view.getUint32(tiff + 4, little);
      for (let n = 0; n < view.getUint16(directory, little); n++) {
        const tag = directory + 2 + 12 * n;
        if (view.getUint16(tag, little) !== ORIENTATION_TAG) continue;
        const orientation = view.getUint16(tag + 8, little);
        view.setUint16(tag + 8, 1, little);
        return orientation >= 1 && orientation <= 8 ? orientation : 1;
      }
    }
  } catch {
    // The metadata runs past the end of the file; the picture may still decode.
  }
  return 1;
}

type Matrix = [number, number, number, number, number, number];

/** Maps the stored picture onto an upright area of this size. */
export function uprighting(orientation: number, width: number, height: number): Matrix {
  const matrices: Record<number, Matrix> = {
    2: [-1, 0, 0, 1, width, 0],
    3: [-1, 0, 0, -1, width, height],
    4: [1, 0, 0, -1, 0, height],
    5: [0, 1, 1, 0, 0, 0],
    6: [0, 1, -1, 0, width, 0],
    7: [0, -1, -1, 0, width, height],
    8: [0, -1, 1, 0, 0, height],
  };
  return matrices[orientation] ?? [1, 0, 0, 1, 0, 0];
}
