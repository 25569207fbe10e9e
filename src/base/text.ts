function editDistance(a: string, b: string): number {
  let previous = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 0; i < a.length; i++) {
    const row = [i + 1];
    for (let j = 0; j < b.length; j++) {
      const [above, left, diagonal] = [previous[j + 1] ?? 0, row[j] ?? 0, previous[j] ?? 0];
      row.push(Math.min(above + 1, left + 1, diagonal + (a[i] === b[j] ? 0 : 1)));
    }
    previous = row;
  }
  return previous[b.length] ?? 0;
}

/** ` (did you mean "x"?)` for the nearest known word, or nothing if none is near. */
export function suggestion(typed: string, known: Iterable<string>): string {
  let best = { word: '', distance: 3 };
  for (const word of known) {
    if (Math.abs(word.length - typed.length) >= best.distance) continue;
    const distance = editDistance(typed.toLowerCase(), word.toLowerCase());
    if (distance < best.distance) best = { word, distance };
  }
  return best.word && ` (did you mean "${best.word}"?)`;
}

/** Users' text for a message: quoted, escaped and cut short. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 200 ? `${text.slice(0, 200)}...` : text);
}
