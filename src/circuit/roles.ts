/** Reads from a channel's unit, name and label what it measures, and on which conductor. */
import type { ChannelLabel, Waveform } from '../core/messages';
import { getOwn } from '../core/records';
import { type ChannelKind, isVague, parseUnit } from './units';

export type Conductor =
  | 'neutral'
  | {
      /** From 1 to 3. Between the lines, 1 is L1–L2, 2 is L2–L3 and 3 is L3–L1. */
      readonly phase: number;
      readonly lineToLine: boolean;
      /** It is measured the other way round, as L2–L1. */
      readonly isReversed?: boolean;
      /** The name has a bare number, which may only count the inputs. */
      readonly isNumber: boolean;
    };

export interface Role {
  readonly name: string;
  readonly quantity?: ChannelKind;
  /** The quantity comes from the name alone. */
  readonly guessed: boolean;
  readonly conductor?: Conductor;
  /** The same for the channels of one feeder or bus. */
  readonly group: string;
  /** A relay worked it out, as a magnitude or a differential current. It is no waveform of the circuit. */
  readonly derived: boolean;
}

/** "Ua", "IL2", "3U0" or "voltage1": a quantity, and perhaps a conductor. */
const QUANTITY_WORD =
  /^(3?)(?:(voltage|volts?|spannung|напряжение|u|v)|(current|curr?|amps?|strom|ток|i))(?:phase|ph)?(.*)$/;
const DERIVED_WORD = /^(mag|magnitude|angle|ang|rms|diff|bias|sync|syn)$/;
const USUAL_ALPHABETS = ['abc', 'rst', '123', 'авс'];
/** These share letters with the usual ones or with units, so they count only where they explain more names. */
const RARE_ALPHABETS = ['ryb', 'uvw'];

function conductorOf(text: string, alphabets: readonly string[]): Conductor | undefined {
  const letters = text.replace(/[l\s-]/g, '');
  if (/^(n|g|e|o|0|4|ne|neutral)$/.test(text) || /^[n04]$/.test(letters)) return 'neutral';
  const isNumber = /^\d+$/.test(text);
  for (const alphabet of alphabets) {
    const [first, second] = [...letters].map((letter) => alphabet.indexOf(letter));
    if (!(first >= 0)) continue;
    if (/^.[nge]?$/.test(letters)) return { phase: first + 1, lineToLine: false, isNumber };
    if (letters.length !== 2 || second < 0 || second === first) continue;
    const isReversed = first === (second + 1) % 3;
    return { phase: (isReversed ? second : first) + 1, lineToLine: true, isReversed, isNumber };
  }
  return undefined;
}

const wordsOf = (name: string): string[] =>
  name
    .replace(/([a-z]{2})([A-Z])/g, '$1 $2')
    .toLowerCase()
    .split(/[^\p{L}\d]+/u)
    .filter(Boolean);

/** The quantity and conductor that one word of a name gives, if it is such a word. */
function readWord(
  word: string,
  alphabets: readonly string[],
): { quantity: ChannelKind; conductor?: Conductor } | undefined {
  const [, three, voltage, current, rest] = QUANTITY_WORD.exec(word) ?? [];
  const conductor = rest ? conductorOf(rest, alphabets) : undefined;
  if (!(voltage ?? current) || (rest && !conductor && !/^\d+$/.test(rest)) || (three && rest !== '0')) return undefined;
  return { quantity: voltage ? 'voltage' : 'current', conductor };
}

export function roleOf(
  name: string,
  unit: string | undefined,
  label?: ChannelLabel,
  alphabets = USUAL_ALPHABETS,
): Role {
  const words = wordsOf(name);
  const read = words.map((word) => readWord(word, alphabets));
  const stated = parseUnit(unit)?.quantity;
  // "V(in)" is no neutral current, so a word must agree with the unit.
  const agreeing = [...read.keys()].filter((i) => read[i] && (!stated || read[i].quantity === stated));
  // Beside another such word, "in" means an input.
  const index = agreeing.find((i) => words[i] !== 'in') ?? agreeing.at(0) ?? -1;
  const named = index < 0 ? undefined : read[index];
  const others = words.filter((_, i) => i !== index);
  const place = named?.conductor ? -1 : others.findLastIndex((word) => conductorOf(word, alphabets));
  const quantity = stated ?? (isVague(unit) ? named?.quantity : undefined);
  const fromLabel = conductorOf(label?.phase?.toLowerCase() ?? '', alphabets);
  const fromName = named?.conductor ?? conductorOf(others[place] ?? '', alphabets);
  return {
    name,
    quantity,
    guessed: quantity !== undefined && !stated,
    // Some recorders write 1 as the phase of every channel, so a digit there does not count.
    conductor: /^\d$/.test(label?.phase ?? '') ? fromName : (fromLabel ?? fromName),
    group: `${label?.circuit ?? ''}/${others.filter((_, i) => i !== place).join(' ')}`,
    derived: words.some((word) => DERIVED_WORD.test(word)),
  };
}

/** Two phases with a mark between them, as in "UL1-L2" or "V A-B". */
const pairPattern = (alphabet: string): RegExp =>
  new RegExp(`(?<=^|[^\\p{L}\\d]|[uv])l?([${alphabet}])[-–_ ]l?([${alphabet}])(?![\\p{L}\\d])`, 'iu');

function rolesIn(
  alphabets: string[],
  names: readonly string[],
  { units, labels }: Pick<Waveform, 'units' | 'labels'>,
): Role[] {
  const patterns = alphabets.map(pairPattern);
  const pairs = names.map((name) => patterns.map((pattern) => pattern.exec(name)).find(Boolean));
  // With no other pair of phases beside it, the AC of "Vac" is no pair.
  const hasLines = names.some((name) => /[uvi]_?(ab|ba|bc|cb)(?![a-z])/i.test(name));
  // Beside "Ub_B", the B of "Ua_B" names a bus.
  const hasPairs = !pairs.some((pair) => pair && pair[1].toLowerCase() === pair[2].toLowerCase());
  return names.map((name, i) => {
    const read = (text: string): Role => ({
      ...roleOf(
        hasLines ? text : text.replace(/(?<![a-z])([uvi])_?ac(?![a-z])/i, '$1_'),
        getOwn(units, name),
        getOwn(labels, name),
        alphabets,
      ),
      name,
    });
    const [role, pair] = [read(name), pairs[i]];
    return hasPairs && pair && role.quantity === 'voltage' ? read(name.replace(pair[0], pair[1] + pair[2])) : role;
  });
}

/** The roles of a stream's channels, whose names explain each other. */
export function rolesOf(names: readonly string[], block: Pick<Waveform, 'units' | 'labels'>): Role[] {
  const placesIn = (roles: Role[]): number =>
    new Set(
      roles.flatMap(({ quantity, conductor }) => (quantity && conductor ? JSON.stringify([quantity, conductor]) : [])),
    ).size;
  return [[], ...RARE_ALPHABETS.map((rare) => [rare])]
    .map((rare) => rolesIn([...rare, ...USUAL_ALPHABETS], names, block))
    .reduce((best, roles) => (placesIn(roles) > placesIn(best) ? roles : best));
}

export const phaseOf = ({ conductor }: Role): number | undefined =>
  typeof conductor === 'object' ? conductor.phase : undefined;
export const isLineToLine = ({ conductor }: Role): boolean => typeof conductor === 'object' && conductor.lineToLine;
/** Whether its name gives a phase by more than a bare number, as "Ia" and "IL1" do. */
export const hasPhaseName = ({ conductor }: Role): boolean => typeof conductor === 'object' && !conductor.isNumber;

const INPUT_NAME = /^((ch|chan|channel|c|ai|input|trace)?[ _]?(\d+|[a-d])[ _]?(v|voltage|ampl)?|math\d?)$/i;

/** Whether they are numbered as an oscilloscope's inputs, which read volts whatever their probes measure. */
export const areScopeInputs = (channels: readonly { name: string; unit?: string }[]): boolean =>
  channels.length > 1 &&
  channels.every(({ name, unit }) => INPUT_NAME.test(name) && (!unit || parseUnit(unit)?.quantity === 'voltage'));
