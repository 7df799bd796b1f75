/** Applies a whole table to one stream's windows, and says what that covers. */
import type { AnyMetrics } from '../metrics/metrics';
import { type LimitTable, tableFor, withInstallation } from '../standards/tables';
import { type LimitCheck, type Row, checkChannel, checkOf, rowsOf } from './checks';
import { type CheckScope, scopeKeyOf, scopeOf } from './scope';
import type { LimitSettings } from './settings';
import { SupplyChecks } from './supply-checks';

export interface Checked {
  readonly checks: LimitCheck[];
  /** The kinds of quantity that were judged: "harmonics", "thd", "tdd", "unbalance", "voltage" or "frequency". */
  readonly covers: string[];
  readonly note?: string;
}

export class LimitChecker {
  /** For the newest window's installation. */
  table: LimitTable;
  private readonly supply: SupplyChecks;
  private known?: { key: string; scope: CheckScope; rows: Row[] };

  /** Throws if the settings give no usable table. */
  constructor(private readonly settings: LimitSettings) {
    this.table = tableFor(settings);
    this.supply = new SupplyChecks(settings.nominal);
  }

  /** Throws if a named channel is missing, or the table needs a demand current that nothing states. */
  push(metrics: AnyMetrics): Checked {
    const key = scopeKeyOf(metrics);
    if (this.known?.key !== key) {
      const table = this.tableAt(metrics);
      this.known = { key, scope: scopeOf(metrics, table, this.settings), rows: rowsOf(table) };
      this.table = table;
    }
    const { table } = this;
    const { rows } = this.known;
    const { checked, levels, isPolyphase, note } = this.known.scope;
    if (!checked.length && metrics.source) return { checks: [], covers: [] };
    if (!checked.length) return { checks: this.unmeasured(), covers: [], note };
    const { channels, flagged } = metrics;
    const checks: LimitCheck[] = [];
    for (const name of metrics.source ? checked.filter((channel) => channels[channel].thd !== null) : checked)
      checks.push(...checkChannel(name, channels[name], table, rows, flagged));
    const sequences = metrics.sequences?.[table.quantity ?? 'voltage'];
    const limit = table.limits.get('unbalance');
    if (limit && (sequences || isPolyphase))
      checks.push(
        checkOf(null, { quantity: 'unbalance', limit }, '%', { value: sequences?.unbalance ?? NaN }, flagged),
      );
    const supply = this.supply.push(metrics, levels, table.limits);
    checks.push(...supply.checks);
    const notes = note ? [...supply.notes, note] : supply.notes;
    // A meter of readings is judged by what it sends, and `covers` says what that is.
    const made = metrics.source ? checks.filter(({ margin }) => margin !== null) : checks;
    return { checks: made, covers: coversOf(checks), note: notes.join(' ') || undefined };
  }

  /** An installation's own limits are changes to a standard for the voltage. */
  private tableAt({ installation, circuit }: AnyMetrics): LimitTable {
    const limits = this.table.standard && this.table.quantity === 'voltage' ? installation?.limits : undefined;
    const table = tableFor(withInstallation(this.settings, { ...installation, limits }, circuit?.lineToLine));
    if (table.basis === 'demand' && !table.demandAmperes)
      throw new Error(
        'The IEEE 519 current limits need the setting demandCurrent, here or in the meter node: the highest demand current, in amperes.',
      );
    return table;
  }

  private unmeasured(): LimitCheck[] {
    const { limits, basis } = this.table;
    return [...limits].map(([quantity, limit]) =>
      checkOf(null, { quantity, limit }, basis === 'amperes' ? 'A' : '%', { value: NaN }, false),
    );
  }
}

function coversOf(checks: readonly LimitCheck[]): string[] {
  const covers: string[] = [];
  for (const { quantity, order, margin } of checks) {
    const kind = order ? 'harmonics' : quantity.startsWith('ih') ? 'interharmonics' : quantity;
    if (margin !== null && !covers.includes(kind)) covers.push(kind);
  }
  return covers;
}
