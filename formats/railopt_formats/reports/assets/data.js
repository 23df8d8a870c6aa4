// The data of a card: JSON, which is gzipped and in base64 where there is much of it.
"use strict";

async function dataOf(card) {
  const { type, textContent } = card.querySelector("script");
  if (type === "application/json") return JSON.parse(textContent);
  const bytes = Uint8Array.from(atob(textContent), (letter) => letter.charCodeAt(0));
  const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(unpacked).json();
}
