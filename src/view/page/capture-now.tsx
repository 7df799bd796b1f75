import type { JSX } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import type { CaptureFiles } from '../capture';
import { DATES, SAMPLE_FILES, State } from './parts';
import { request, urlOf } from './server';
/** Downloads a meter's newest cycles. It changes nothing in the flow. */

export function CaptureNow({ meter }: { meter: string }): JSX.Element {
  const [{ files, error }, setState] = useState<{ files?: CaptureFiles; error?: string }>({});
  const urls = useMemo(
    () =>
      SAMPLE_FILES.map(
        ([extension]) => files && URL.createObjectURL(new Blob([files[extension]], { type: 'text/plain' })),
      ),
    [files],
  );
  useEffect(() => () => urls.forEach((url) => URL.revokeObjectURL(url ?? '')), [urls]);
  const capture = (): void =>
    void request<CaptureFiles>(urlOf('capture', { stream: meter })).then(
      (answer) => setState({ files: answer }),
      ({ message }: Error) => setState({ error: message }),
    );
  return (
    <div class="row middle">
      <button onClick={capture}>Capture now</button>
      {error && <State level="bad">{error}</State>}
      {files && (
        <>
          {SAMPLE_FILES.map(([extension, label], i) => (
            <a key={extension} class="button" href={urls[i]} download={`${files.name}.${extension}`}>
              {label}
            </a>
          ))}
          <small>Captured at {DATES.millisecond(files.time)}</small>
        </>
      )}
    </div>
  );
}
