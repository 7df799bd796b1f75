import { type Value, obisMeaning, valuesOf } from './names';

/** The telegrams of a smart meter's P1 port, after DSMR. */

const MAX_TELEGRAM_CHARACTERS = 16_384;
const TELEGRAM = /\/[^/!]*![\dA-F]{0,4} *[\r\n]/gi;
const LINE = /^[01]-0:(\d+\.\d+\.\d+)(?:\*255|\.255)?\((-?[\d.]+)(?:\*(k?))?/gm;

/** Whether a text has a telegram's first line, or one of its codes. */
export const looksLikeTelegram = (text: string): boolean =>
  /(^|\n)\/[A-Z]{2}[A-Z]\d|^[01]-\d:\d+\.\d+\.\d/im.test(text);

function crc16(text: string): number {
  let crc = 0;
  for (let i = 0; i < text.length; i++) {
    crc ^= text.charCodeAt(i);
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0xa001 : crc >> 1;
  }
  return crc;
}

/** The first whole telegrams in `text`, and the rest that may begin another. */
export function splitTelegrams(text: string): { telegrams: string[]; rest: string } {
  const found = [...text.matchAll(TELEGRAM)];
  const last = found.at(-1);
  return {
    telegrams: found.map(([telegram]) => telegram),
    rest: text.slice(last ? last.index + last[0].length : 0).slice(-MAX_TELEGRAM_CHARACTERS),
  };
}

/** Throws if its check sum is wrong. Meters before version 4 send none. */
export function readTelegram(telegram: string): { values: Value[]; stamp?: string } {
  const [body, written] = telegram.split('!');
  // A bridge may have changed the line ends.
  if (written.trim() && crc16(`${body.replace(/\r\n?|\n/g, '\r\n')}!`) !== parseInt(written, 16))
    throw new Error(
      'A P1 telegram has a wrong CRC, so it is left out. If that happens often, check the cable and the port’s settings.',
    );
  const values = [...body.matchAll(LINE)].flatMap(([, code, number, kilo]) => {
    const meaning = obisMeaning(code);
    return meaning ? valuesOf({ ...meaning, scale: kilo ? 1000 : 1 }, number) : [];
  });
  const [, year, month, day, ...clock] = /^0-0:1\.0\.0\((\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)/m.exec(body) ?? [];
  return { values, stamp: year && `20${year}-${month}-${day}T${clock.join(':')}` };
}
