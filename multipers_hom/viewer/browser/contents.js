// Reads what Python wrote into the page. viewer/packing.py is the other half.

const ARRAY_TYPES = { uint8: Uint8Array, int32: Int32Array, float64: Float64Array };

async function inflate(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

async function unpackArray({ dtype, deflated }) {
  const ArrayType = ARRAY_TYPES[dtype];
  const planes = await inflate(deflated);
  const width = ArrayType.BYTES_PER_ELEMENT;
  const count = planes.length / width;
  const bytes = new Uint8Array(planes.length);
  for (let byte = 0; byte < width; byte++) {
    for (let i = 0; i < count; i++) bytes[i * width + byte] = planes[byte * count + i];
  }
  const array = new ArrayType(bytes.buffer);
  if (dtype === "int32") {
    for (let i = 1; i < count; i++) array[i] += array[i - 1];
  }
  return array;
}

/** The same tree of values, with each packed array as a flat typed array. */
export async function unpack(value) {
  if (value === null || typeof value !== "object") return value;
  if (Array.isArray(value)) return Promise.all(value.map(unpack));
  if ("deflated" in value) return unpackArray(value);
  const unpacked = {};
  for (const [name, part] of Object.entries(value)) unpacked[name] = await unpack(part);
  return unpacked;
}
