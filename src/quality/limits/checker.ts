/** Applies a whole table to one stream's windows, and says what that covers. */
import type { Metrics } from '../metrics/metrics';
import { type LimitTable, tableFor } from '../standards/tables';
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
  readonly table: LimitTable;
  private readonly rows: Row[];
  private readonly supply: SupplyChecks;
  private known?: { key: string; scope: CheckScope };

  /** Throws if the settings give no usable table. */
  constructor(private readonly settings: LimitSettings) {
    this.table = tableFor(settings);
    this.rows = rowsOf(this.table);
    this.supply = new SupplyChecks(this.table.limits, settings.nominal);
  }

  /** Throws if a named channel is missing. */
  push(metrics: Metrics): Checked {
    const { table, rows } = this;
    const key = scopeKeyOf(metrics);
    if (this.known?.key !== key) this.known = { key, scope: scopeOf(metrics, table, this.settings) };
    const { checked, levels, isPolyphase, note } = this.known.scope;
    if (!checked.length) return { checks: this.unmeasured(), covers: [], note };
    const { channels, flagged } = metrics;
    const checks: LimitCheck[] = [];
    for (const name of checked) checks.push(...checkChannel(name, channels[name], table, rows, flagged));
    const sequences = metrics.sequences?.[table.quantity ?? 'voltage'];
    const limit = table.limits.get('unbalance');
    if (limit && (sequences || isPolyphase))
      checks.push(
        checkOf(null, { quantity: 'unbalance', limit }, '%', { value: sequences?.unbalance ?? NaN }, flagged),
      );
    const supply = this.supply.push(metrics, levels);
    checks.push(...supply.checks);
    const notes = note ? [...supply.notes, note] : supply.notes;
    return { checks, covers: coversOf(checks), note: notes.join(' ') || undefined };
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
    const kind = order ? 'harmonics' : quantity;
    if (margin !== null && !covers.includes(kind)) covers.push(kind);
  }
  return covers;
}
