/** Medians, tables and the chart. */
export const median = (samples) => samples.toSorted((a, b) => a - b)[samples.length >> 1];

export const figure = (value) =>
  Number(value.toPrecision(value >= 100 ? 10 : 3)).toLocaleString('en', {
    maximumFractionDigits: value >= 100 ? 0 : 3,
  });

/** The median, and the range if the samples differ. */
export function spread(samples) {
  const [least, most] = [figure(Math.min(...samples)), figure(Math.max(...samples))];
  return least === most ? least : `${figure(median(samples))} (${least} to ${most})`;
}

export const ratio = (ours, theirs) => median(ours) / median(theirs);

export function table(title, header, rows) {
  const cell = (value) => (Array.isArray(value) ? spread(value) : typeof value === 'number' ? figure(value) : value);
  const line = (cells) => `| ${cells.map(cell).join(' | ')} |`;
  console.log([`\n### ${title}\n`, line(header), line(header.map(() => '---')), ...rows.map(line)].join('\n'));
}

/** Each bar is `[label, our speed as a multiple of the peer's]`. */
export function chart(bars) {
  const [left, width, row] = [330, 380, 24];
  const unit = width / Math.max(2, ...bars.map(([, value]) => value));
  const height = bars.length * row + 50;
  const rows = bars.map(([label, value], index) => {
    const [y, length] = [34 + index * row, Math.round(value * unit)];
    return `<text x="${left - 8}" y="${y + 13}" text-anchor="end">${label.replaceAll('`', '')}</text>
<rect x="${left}" y="${y}" width="${length}" height="17" fill="${value >= 1 ? '#2a7ab0' : '#c9762b'}"/>
<text x="${left + length + 6}" y="${y + 13}">${value.toFixed(2)}</text>`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${left + width + 50}" height="${height}" font-family="sans-serif" font-size="13">
<rect width="100%" height="100%" fill="white"/>
<text x="${left}" y="18" font-weight="bold">Mooring's speed as a multiple of its peer's</text>
${rows.join('\n')}
<path d="M${Math.round(left + unit)} 28V${height - 14}" stroke="black" stroke-dasharray="3"/>
</svg>\n`;
}
