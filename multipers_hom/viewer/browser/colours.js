// Colours are hex text, or for pixels a list of red, green, blue and opacity.

export const INK = "#1b1f24";
export const FAINT = "#c9ced6";
export const BLUE = "#0072b2";
export const ORANGE = "#e69f00";
export const VERMILION = "#d55e00";

// The palette of Okabe and Ito, which readers with each common colour blindness can tell apart.
const PALETTE = [VERMILION, BLUE, "#009e73", "#cc79a7", ORANGE, "#56b4e9"];

export function featureColour(row) {
  return PALETTE[row % PALETTE.length];
}

export function mixed(colour, other, share) {
  return [...other.map((part, i) => colour[i] + share * (part - colour[i])), 255];
}

export function channelsOf(hexColour) {
  return [1, 3, 5].map((at) => parseInt(hexColour.slice(at, at + 2), 16));
}
