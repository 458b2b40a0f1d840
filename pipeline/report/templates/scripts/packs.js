// Reads what explorer/packs.py wrote.

const texts = JSON.parse(document.getElementById("packs").textContent);
const [OWN, NULL] = [0, 1];

export const hasPack = name => Object.hasOwn(texts, name);

function fromBase64(text) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(text);
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = characters.charCodeAt(index);
  return bytes;
}

export async function bytesOf(name) {
  const stream = new Response(fromBase64(texts[name])).body.pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

export const textOf = async name => new TextDecoder().decode(await bytesOf(name));
export const jsonOf = async name => JSON.parse(await textOf(name));

// The numbers of a column, with NaN for null. `base` is the column that it often equals.
export function decoded(bytes, layout, base) {
  const {length} = layout;
  const values = new Float64Array(length);
  const rest = bytes.subarray(length);
  const own = layout.scale === null ? new Float64Array(rest.slice().buffer) : wholeNumbers(rest, layout);
  for (let row = 0, next = 0; row < length; row++) {
    values[row] = bytes[row] === OWN ? own[next++] : bytes[row] === NULL ? NaN : base[row];
  }
  return values;
}

function wholeNumbers(bytes, {width, differences, scale}) {
  const count = bytes.length / width;
  const values = new Float64Array(count);
  for (let index = 0, previous = 0; index < count; index++) {
    let folded = 0;
    for (let plane = width - 1; plane >= 0; plane--) folded = 256 * folded + bytes[plane * count + index];
    const signed = bytes[index] & 1 ? -(folded + 1) / 2 : folded / 2;
    previous = differences ? previous + signed : signed;
    values[index] = previous / scale;
  }
  return values;
}
