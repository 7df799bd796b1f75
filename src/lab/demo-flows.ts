/** The demo's flows, which are made from the examples. */
import { existsSync } from 'node:fs';
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { isRecord } from '../core/records';
import { VIEW_FIELDS } from '../view/settings';

const EXAMPLES = ['Instrument/01 - Instrument.json', 'Dashboards/01 - Overview.json', 'Dashboards/02 - Lab.json'];
/** The id of the demo's one broker node, in the user folders of every release. */
const BROKER_ID = 'ceb8885a255bfb14';
/** The overview takes the results of these nodes from the instrument's flow. */
const SHARED = ['msogi-fll', 'msogi-limits', 'msogi-events'];
/** The overview's nodes that only lead up to the shared ones, and so are left out. */
const SPARED = ['comment', 'msogi-meter', 'msogi-bank', 'msogi-metrics'];
/** A user folder with this file has been given the instrument. If the flows lack it, the user has removed it. */
const MARKER = '.instrument-added';

interface FlowNode {
  [setting: string]: unknown;
  id: string;
  type: string;
  z?: string;
  x?: number;
  y?: number;
  wires?: string[][];
}

/** Puts environment variables in place of the broker and topic, so that the flags also apply to edited flows. */
function withVariables(node: FlowNode): FlowNode {
  if (node.type === 'mqtt-broker') return { ...node, id: BROKER_ID, name: 'demo broker', broker: '${MSOGI_BROKER}' };
  return {
    ...node,
    ...('broker' in node && { broker: BROKER_ID }),
    ...(node.type === 'msogi-meter' && /[#+]/.test(String(node.topic)) && { topic: '${MSOGI_TOPIC}' }),
  };
}

/** Both flows, with link nodes in place of the overview's own analysis. So each meter is analysed once. */
function shareAnalysis(instrument: FlowNode[], overview: FlowNode[]): FlowNode[] {
  const outs: FlowNode[] = [];
  const kept = overview.filter(({ type }) => !SPARED.includes(type));
  const linked = kept.map((node): FlowNode => {
    const source = SHARED.includes(node.type) && instrument.find(({ type }) => type === node.type);
    if (!source) return node;
    const { id, type, z, x, y, wires = [] } = node;
    const name = `from ${type}`;
    // Beside the events node, the link must clear the status of the node above.
    const [right, up] = type === 'msogi-events' ? [190, 25] : [115, 35];
    const place = { z: source.z, x: (source.x ?? 0) + right, y: (source.y ?? 0) - up };
    outs.push({ id: `${id}-out`, type: 'link out', name: 'to the overview', links: [id], ...place, wires: [] });
    source.wires?.[0].push(`${id}-out`);
    const targets = wires[0].filter((target) => kept.some((other) => other.id === target));
    return { id, type: 'link in', z, name, l: true, links: [`${id}-out`], x, y, wires: [targets] };
  });
  return [...instrument, ...outs, ...linked];
}

/** Renames the instrument's tab for a user's saved flows, whose Dashboard tab may be called Instrument too. */
const asAddedTab = (node: FlowNode): FlowNode => (node.type === 'tab' ? { ...node, label: 'Instrument page' } : node);

/** The first node with each id. The flows share their broker and their dashboard. */
const distinct = (nodes: FlowNode[]): FlowNode[] =>
  nodes.filter((node, i) => nodes.findIndex(({ id }) => id === node.id) === i);

/** Gives `undefined` for a damaged file, which Node-RED reports itself. */
function parseFlows(text: string): FlowNode[] | undefined {
  try {
    const flows: unknown = JSON.parse(text);
    return Array.isArray(flows) && flows.every(isRecord) ? (flows as FlowNode[]) : undefined;
  } catch {
    return undefined;
  }
}

function instrumentPath(flows: FlowNode[]): string | undefined {
  const isOff = (tab?: string): boolean => flows.some(({ id, disabled }) => id === tab && disabled === true);
  const view = flows.find(({ type, d, z }) => type === 'msogi-view' && !d && !isOff(z));
  return (
    view && (typeof view.path === 'string' && view.path ? view.path.replace(/^\/?/, '/') : VIEW_FIELDS.path.default)
  );
}

/**
 * Writes the demo's flows into a new user folder. Flows that never had the instrument get it as one more tab, and stay
 * as they are. Returns the instrument's path, if the flows have one. Rejects on a file error.
 */
export async function seedFlows(userDir: string, packageDir: string): Promise<string | undefined> {
  const [instrument, overview, lab] = await Promise.all(
    EXAMPLES.map(async (name) =>
      (JSON.parse(await readFile(join(packageDir, 'examples', name), 'utf8')) as FlowNode[]).map(withVariables),
    ),
  );
  const [file, marker] = [join(userDir, 'flows.json'), join(userDir, MARKER)];
  const isNew = !existsSync(file);
  let flows = isNew ? [] : parseFlows(await readFile(file, 'utf8'));
  if (!flows) return undefined;
  await mkdir(userDir, { recursive: true });
  if (isNew || (!existsSync(marker) && !flows.some(({ type }) => type === 'msogi-view'))) {
    flows = distinct(
      isNew ? [...shareAnalysis(instrument, overview), ...lab] : [...flows, ...instrument.map(asAddedTab)],
    );
    await writeFile(`${file}.new`, JSON.stringify(flows, null, 4));
    await rename(`${file}.new`, file);
  }
  await writeFile(marker, '');
  return instrumentPath(flows);
}
