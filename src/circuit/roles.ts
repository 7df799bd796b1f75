/** Reads from a channel's unit, name and label what it measures, and on which conductor. */
import type { ChannelLabel } from '../core/messages';
import { type ChannelKind, isVague, parseUnit } from './units';

/** A phase from 1 to 3, the pair of phases that begins with it, or the neutral. */
export type Conductor = { readonly phase: number; readonly lineToLine: boolean } | 'neutral';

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
const PHASE_LETTERS = ['abc', 'rst', '123', 'авс'];

function conductorOf(text: string): Conductor | undefined {
  const letters = text.replace(/[l\s-]/g, '');
  if (/^(n|g|e|0|4|ne|neutral)$/.test(text) || /^[n04]$/.test(letters)) return 'neutral';
  const phases = PHASE_LETTERS.find((alphabet) => letters && alphabet.includes(letters[0]));
  if (!phases) return undefined;
  const phase = phases.indexOf(letters[0]) + 1;
  if (/^.[nge]?$/.test(letters)) return { phase, lineToLine: false };
  return letters.slice(1) === phases[phase % 3] ? { phase, lineToLine: true } : undefined;
}

const wordsOf = (name: string): string[] =>
  name
    .replace(/([a-z]{2})([A-Z])/g, '$1 $2')
    .toLowerCase()
    .split(/[^\p{L}\d]+/u)
    .filter(Boolean);

/** The quantity and conductor that one word of a name gives, if it is such a word. */
function readWord(word: string): { quantity: ChannelKind; conductor?: Conductor } | undefined {
  const [, three, voltage, current, rest] = QUANTITY_WORD.exec(word) ?? [];
  const conductor = rest ? conductorOf(rest) : undefined;
  if (!(voltage ?? current) || (rest && !conductor && !/^\d+$/.test(rest)) || (three && rest !== '0')) return undefined;
  return { quantity: voltage ? 'voltage' : 'current', conductor };
}

export function roleOf(name: string, unit: string | undefined, label: ChannelLabel | undefined): Role {
  const words = wordsOf(name);
  const stated = parseUnit(unit)?.quantity;
  // "V(in)" is no neutral current, so a word must agree with the unit.
  const index = words.findIndex((word) => readWord(word) && (!stated || readWord(word)?.quantity === stated));
  const named = index < 0 ? undefined : readWord(words[index]);
  const others = words.filter((_, i) => i !== index);
  const place = named?.conductor ? -1 : others.findLastIndex((word) => conductorOf(word));
  const quantity = stated ?? (isVague(unit) ? named?.quantity : undefined);
  const fromLabel = conductorOf(label?.phase?.toLowerCase() ?? '');
  const fromName = named?.conductor ?? conductorOf(others[place] ?? '');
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
