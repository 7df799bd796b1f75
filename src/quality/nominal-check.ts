import { significant } from '../dsp/tools/numbers';

/** Notices a nominal voltage that was given between the lines where it is needed to neutral, or the other way round. */

/** How far, as a share, a supply may be from the voltage that it is taken for. */
const TOLERANCE = { mistaken: 0.08, nominal: 0.15 };
/** After a long doubt, the voltage must stand at its nominal value for this long, since a swell or dip could pass it. */
const MAX_PROOF_MS = 10_000;

const areNear = (volts: readonly number[], level: number, share: number): boolean =>
  volts.length > 0 && volts.every((value) => Math.abs(value / level - 1) <= share);

/** The nominal voltage that was probably meant, if all of `volts` are off by √3. */
export const meantNominalOf = (volts: readonly number[], nominalVolts: number): number | undefined =>
  [nominalVolts * Math.sqrt(3), nominalVolts / Math.sqrt(3)].find((level) => areNear(volts, level, TOLERANCE.mistaken));

export const mistakenNominalNote = (nominalVolts: number, meantVolts: number): string =>
  `The nominal voltage of ${significant(nominalVolts, 6)} V is off by √3, so the level is not judged. It is probably ${significant(meantVolts, 3)} V: phase to neutral, or between the lines only with three wires. If it is right, check the setting wiring.`;

/** Follows one stream. Once its voltage has stood at the nominal value, a level that is off by √3 is a real one. */
export class NominalCheck {
  /** Present while the stated value is in doubt. */
  meantVolts?: number;
  private isProven = false;
  private offMs = 0;
  private nearMs = 0;

  constructor(readonly statedVolts: number) {}

  get note(): string | undefined {
    return this.meantVolts === undefined ? undefined : mistakenNominalNote(this.statedVolts, this.meantVolts);
  }

  push(volts: readonly number[], stepMs: number): void {
    if (this.isProven) return;
    const meantVolts = meantNominalOf(volts, this.statedVolts);
    this.offMs += meantVolts ? stepMs : 0;
    this.nearMs = areNear(volts, this.statedVolts, TOLERANCE.nominal) ? this.nearMs + stepMs : 0;
    this.isProven = this.nearMs > Math.min(this.offMs, MAX_PROOF_MS);
    this.meantVolts = this.isProven ? undefined : (meantVolts ?? this.meantVolts);
  }
}
