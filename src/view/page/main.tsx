/** The frame around the pages: their links, the choice of meter, and what the nodes have to say. */
import { type ComponentChildren, type JSX, render } from 'preact';
import { useEffect, useErrorBoundary, useRef } from 'preact/hooks';
import { messageOf } from '../../core/text';
import type { StreamSummary } from '../../history/answers';
import { MINUTE_MS } from '../../time/timestamps';
import type { NodeReport } from '../snapshot';
import { ComparePage } from './compare-page';
import { EnergyPage } from './energy-page';
import { EventsPage } from './events-page';
import { FilePage } from './file-page';
import { HistoryPage } from './history-page';
import { LivePage } from './live-page';
import { LogPage } from './log-page';
import { MetersPage } from './meters-page';
import { Card, DATES, meterName, type PageProps, Select, State } from './parts';
import { linkTo, usePlace } from './place';
import { ReportPage } from './report-page';
import { urlOf, useAnswers, useFeed } from './server';

const PAGES: { id: string; title: string; Page: (props: PageProps) => JSX.Element; ofMeter?: true; isLive?: true }[] = [
  { id: 'meters', title: 'Meters', Page: MetersPage },
  { id: 'log', title: 'Log', Page: LogPage },
  { id: 'live', title: 'Live', Page: LivePage, ofMeter: true, isLive: true },
  { id: 'history', title: 'History', Page: HistoryPage, ofMeter: true, isLive: true },
  { id: 'energy', title: 'Energy', Page: EnergyPage, ofMeter: true },
  { id: 'compare', title: 'Compare', Page: ComparePage, ofMeter: true },
  { id: 'events', title: 'Events', Page: EventsPage, ofMeter: true, isLive: true },
  { id: 'report', title: 'Report', Page: ReportPage, ofMeter: true },
  { id: 'file', title: 'Open a file', Page: FilePage },
];

const Reports = ({ reports }: { reports: readonly NodeReport[] }): JSX.Element => (
  <Card title="Messages from the nodes">
    <ul>
      {reports.map(({ node, level, text, stream, time }) => (
        <li key={`${node} ${stream} ${text}`}>
          <State level={level === 'error' ? 'bad' : 'doubtful'}>{level === 'error' ? 'Error' : 'Warning'}</State> {text}{' '}
          <small>{[node, stream, DATES.second(time)].filter(Boolean).join(' · ')}</small>
        </li>
      ))}
    </ul>
  </Card>
);

/** Without this, a page that cannot be drawn would keep its last values, and look live. */
function Guard({ children }: { children: ComponentChildren }): JSX.Element {
  const [error, retry] = useErrorBoundary() as [unknown, () => void];
  if (!error) return <>{children}</>;
  return (
    <Card>
      <p role="alert">
        <State level="bad">This data cannot be shown. {messageOf(error)}</State>
      </p>
      <button onClick={retry}>Try again</button>
    </Card>
  );
}

function App(): JSX.Element {
  const { page, choices } = usePlace();
  const { id, title, Page, ofMeter, isLive } = PAGES.find((tab) => tab.id === page) ?? PAGES[0];
  const { meter } = choices;
  const feed = useFeed(isLive && meter);
  const snapshot = feed instanceof Error ? undefined : feed;
  // These outlast a lost connection, so that a report or a trend stays on the screen.
  const known = useRef({ hasHistory: false, names: new Set<string>() }).current;
  known.hasHistory = snapshot?.hasHistory ?? known.hasHistory;
  for (const { name } of snapshot?.meters ?? []) known.names.add(name);
  const streams = useAnswers<StreamSummary[]>(
    known.hasHistory ? [urlOf('history', { kind: 'streams' })] : [],
    `${id} ${known.names.size} ${Math.floor(Date.now() / MINUTE_MS)}`,
  );
  const allStored = streams.answers?.at(0) ?? [];
  const names = [
    ...new Set([
      ...[...known.names].sort(),
      ...allStored.map(({ name }) => name),
      ...(meter === undefined ? [] : [meter]),
    ]),
  ];
  const labelOf = (name: string): string =>
    meterName([...(snapshot?.meters ?? []), ...allStored].find((other) => other.name === name) ?? { name });
  useEffect(() => {
    document.title = [ofMeter && meter && labelOf(meter), title, 'Harmonics'].filter(Boolean).join(' · ');
    if (ofMeter && meter === undefined && names.length) location.replace(linkTo({ meter: names[0] }));
  });
  const detail = snapshot?.detail?.summary.name === meter ? snapshot?.detail : undefined;
  const reports =
    snapshot?.reports.filter(({ stream }) => id === 'meters' || (id === 'live' && (stream ?? meter) === meter)) ?? [];
  return (
    <>
      <header>
        <nav>
          {PAGES.map((tab) => (
            <a
              key={tab.id}
              href={linkTo({ event: undefined }, tab.id)}
              aria-current={tab.id === id ? 'page' : undefined}
            >
              {tab.title}
            </a>
          ))}
        </nav>
        {ofMeter && id !== 'compare' && meter !== undefined && (
          <Select label="Meter" name="meter" value={meter} options={names.map((name) => [name, labelOf(name)])} />
        )}
      </header>
      <main>
        {feed instanceof Error && (
          <section class="banner dead" role="alert">
            <State level="dead">Nothing here is live. {feed.message}</State>
          </section>
        )}
        {feed && (
          <Guard key={ofMeter ? `${id} ${meter}` : id}>
            <Page
              {...{ choices, snapshot, meter, detail, streams, allStored, names, labelOf }}
              hasHistory={known.hasHistory}
              stored={allStored.find(({ name }) => name === meter)}
            />
          </Guard>
        )}
        {reports.length > 0 && <Reports reports={reports} />}
      </main>
    </>
  );
}

render(<App />, document.body);
