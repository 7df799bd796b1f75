/** Draws the same options as the reports do. */
import { BarChart, HeatmapChart, LineChart, ScatterChart } from 'echarts/charts';
import {
  BrushComponent,
  GridComponent,
  LegendScrollComponent,
  ToolboxComponent,
  TooltipComponent,
  VisualMapContinuousComponent,
} from 'echarts/components';
import { type ECharts, type EChartsCoreOption, init, use } from 'echarts/core';
import { SVGRenderer } from 'echarts/renderers';
import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';

use([BarChart, HeatmapChart, LineChart, ScatterChart, SVGRenderer]);
use([
  BrushComponent,
  GridComponent,
  LegendScrollComponent,
  ToolboxComponent,
  TooltipComponent,
  VisualMapContinuousComponent,
]);

const DARK = matchMedia('(prefers-color-scheme: dark)');
const HAS_MOUSE = matchMedia('(pointer: fine)').matches;
/** The width inside A4's margins. Printing does not tell the observer of sizes. */
const PAPER_PIXELS = 650;
const BRUSH = { brush: { xAxisIndex: 0, brushStyle: { color: '#8884' } }, toolbox: { show: false } };

function theme(): object {
  const color = getComputedStyle(document.body).getPropertyValue('--quiet');
  const axis = { axisLabel: { color }, nameTextStyle: { color }, axisLine: { lineStyle: { color } } };
  return {
    legend: { textStyle: { color }, pageTextStyle: { color }, pageIconColor: color, pageIconInactiveColor: '#8884' },
    visualMap: { textStyle: { color } },
    valueAxis: axis,
    categoryAxis: axis,
    logAxis: axis,
  };
}

interface Props {
  /** What it shows, for those who cannot see it. */
  readonly label: string;
  readonly option: EChartsCoreOption;
  readonly height?: number;
  /** Makes a drag with the mouse select a part of the x axis. */
  readonly onZoom?: (from: number, to: number) => void;
  readonly onPick?: (point: number[]) => void;
}

export function Chart({ label, option, height = 260, onZoom, onPick }: Props): JSX.Element {
  const box = useRef<HTMLDivElement>(null);
  const handlers = useRef({ onZoom, onPick });
  handlers.current = { onZoom, onPick };
  const [chart, setChart] = useState<ECharts>();
  useEffect(() => {
    const instance = init(box.current, theme(), { renderer: 'svg' });
    instance.on('brushEnd', (event) => {
      const range = (event as { areas: { coordRange: number[] }[] }).areas.at(0)?.coordRange;
      instance.dispatchAction({ type: 'brush', areas: [] });
      if (range) handlers.current.onZoom?.(range[0], range[1]);
    });
    instance.on('click', ({ data }) => handlers.current.onPick?.(data as number[]));
    const observer = new ResizeObserver(() => instance.resize());
    observer.observe(box.current as HTMLDivElement);
    const recolour = (): void => instance.setTheme(theme());
    const fit = ({ type }: Event): void => {
      instance.resize({ width: type === 'beforeprint' ? PAPER_PIXELS : 'auto' });
      instance.getZr().flush();
    };
    const listening = new AbortController();
    DARK.addEventListener('change', recolour, listening);
    for (const type of ['beforeprint', 'afterprint']) addEventListener(type, fit, listening);
    setChart(instance);
    return () => {
      listening.abort();
      observer.disconnect();
      instance.dispose();
    };
  }, []);
  useEffect(() => {
    const zooms = onZoom !== undefined && HAS_MOUSE;
    // Drawn as part of the SVG, a tooltip cannot turn a name into markup.
    const tooltip = { trigger: 'axis', ...(option.tooltip as object), renderMode: 'richText', confine: true };
    // The legend gets one row to itself, so that it never meets the axis's name on a narrow screen.
    const legendRow = option.legend
      ? { legend: { ...option.legend, type: 'scroll' }, grid: { ...(option.grid as object), top: 52 } }
      : {};
    chart?.setOption({ ...option, ...legendRow, tooltip, ...(zooms && BRUSH) }, { replaceMerge: ['series', 'yAxis'] });
    if (zooms) chart?.dispatchAction({ type: 'takeGlobalCursor', key: 'brush', brushOption: { brushType: 'lineX' } });
  }, [chart, option]);
  return <div ref={box} role="img" aria-label={label} style={{ height: `${height}px` }} />;
}
