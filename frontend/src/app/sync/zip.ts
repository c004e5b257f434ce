// Writes a ZIP without compression. It is a Blob of the files as they are, so a cheap phone never
// holds a second copy of a hundred photos.

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
  return crc;
});
// ZIP has no date before 1980, and the phone's clock may say 1970. So all are 1980-01-01.
const FIRST_DAY = 0x21;

function crc32(bytes: Uint8Array): number {
  let crc = -1;
  for (const byte of bytes) crc = (CRC_TABLE[(crc ^ byte) & 0xff] ?? 0) ^ (crc >>> 8);
  return ~crc;
}

const short = (value: number) => [value & 0xff, (value >>> 8) & 0xff];
const long = (value: number) => [...short(value), ...short(value >>> 16)];

export function zip(files: Map<string, ArrayBuffer>): Blob {
  const parts: BlobPart[] = [];
  const directory: number[] = [];
  let offset = 0;
  for (const [path, content] of files) {
    const name = [...new TextEncoder().encode(path)];
    const size = content.byteLength;
    const about = [
      ...[20, 0, 0, 0, FIRST_DAY].flatMap(short), // version, flags, method, time, date
      ...[crc32(new Uint8Array(content)), size, size].flatMap(long),
      ...[name.length, 0].flatMap(short),
    ];
    const header = Uint8Array.from([...long(0x04034b50), ...about, ...name]);
    parts.push(header, content);
    const unused = new Array<number>(10).fill(0); // comment length, disk, attributes
    directory.push(
      ...long(0x02014b50),
      ...short(20),
      ...about,
      ...unused,
      ...long(offset),
      ...name,
    );
    offset += header.length + size;
  }
  const counts = [0, 0, files.size, files.size].flatMap(short);
  const end = [...long(0x06054b50), ...counts, ...long(directory.length), ...long(offset), 0, 0];
  return new Blob([...parts, Uint8Array.from([...directory, ...end])], { type: "application/zip" });
}
