// Makes a camera's picture into evidence: upright, about 300 KB, and stamped in a margin.
import { takeOrientation, uprighting } from "./orientation";

const TARGET_BYTES = 330 * 1024;
// Print stays legible longer at a lower quality than at a smaller size, so quality gives way first.
const LONG_EDGES = [2000, 1600, 1280, 960, 640];
const QUALITIES = [0.8, 0.65, 0.5];

export async function decode(picture: Blob): Promise<HTMLImageElement> {
  const image = new Image();
  const url = URL.createObjectURL(picture);
  try {
    await new Promise((resolve, reject) => {
      image.onload = resolve;
      image.onerror = reject;
      image.src = url;
    });
    return image;
  } finally {
    URL.revokeObjectURL(url);
  }
}

export async function evidenceFrom(file: Blob, stamp: string): Promise<ArrayBuffer> {
  const bytes = await file.arrayBuffer();
  const orientation = takeOrientation(bytes);
  const image = await decode(new Blob([bytes], { type: file.type }));
  const canvas = document.createElement("canvas");
  try {
    for (const edge of LONG_EDGES) {
      draw(canvas, image, orientation, edge, stamp);
      for (const quality of QUALITIES) {
        const jpeg = await new Promise<Blob | null>((done) =>
          canvas.toBlob(done, "image/jpeg", quality),
        );
        if (jpeg && jpeg.size <= TARGET_BYTES) return await jpeg.arrayBuffer();
        if (jpeg && jpeg.size > 2.5 * TARGET_BYTES) break;
      }
    }
    throw new Error("The picture cannot be encoded.");
  } finally {
    canvas.width = canvas.height = 0; // iOS frees a canvas late, and then refuses new ones
  }
}

function draw(
  canvas: HTMLCanvasElement,
  image: HTMLImageElement,
  orientation: number,
  edge: number,
  stamp: string,
): void {
  const scale = Math.min(1, edge / Math.max(image.naturalWidth, image.naturalHeight));
  const scaled = (length: number) => Math.max(1, Math.round(length * scale));
  const [across, down] = [scaled(image.naturalWidth), scaled(image.naturalHeight)];
  const [width, height] = orientation >= 5 ? [down, across] : [across, down];
  const margin = Math.max(24, Math.round(width / 22));
  canvas.width = width;
  canvas.height = height + margin;
  const pen = canvas.getContext("2d");
  if (!pen) throw new Error("The phone has no memory for a canvas.");

  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, width, height);
  pen.imageSmoothingQuality = "high";
  pen.setTransform(...uprighting(orientation, width, height));
  pen.drawImage(image, 0, 0, across, down);
  pen.resetTransform();

  // Below the picture, so that it covers nothing on the ticket.
  pen.fillStyle = "#000";
  pen.fillRect(0, height, width, margin);
  pen.fillStyle = "#fff";
  pen.font = `${Math.round(margin * 0.6)}px sans-serif`;
  pen.textBaseline = "middle";
  pen.fillText(stamp, margin / 3, height + margin / 2, Math.max(1, width - margin));
}
