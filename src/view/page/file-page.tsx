import type { JSX } from 'preact';
import { areScopeInputs } from '../../circuit/roles';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import { FILE_FIELDS, MAX_UPLOAD_BYTES, TOO_LARGE } from '../file-fields';
import type { Analysed } from '../upload';
import { Card, Paper, State } from './parts';
import { request } from './server';

export function FilePage(): JSX.Element {
  const form = useRef<HTMLFormElement>(null);
  const running = useRef<AbortController | undefined>(undefined);
  const [files, setFiles] = useState<File[]>([]);
  const [state, setState] = useState<{ busy?: boolean; result?: Analysed; asks?: boolean; error?: string }>({});
  const { busy, result, asks, error } = state;
  const saveUrl = useMemo(
    () => result && URL.createObjectURL(new Blob([result.html], { type: 'text/html' })),
    [result],
  );
  useEffect(() => () => URL.revokeObjectURL(saveUrl ?? ''), [saveUrl]);
  useEffect(() => () => running.current?.abort(), []);

  function analyse(chosen: File[], isAnswer = false): void {
    if (!chosen.length || busy) return;
    const body = new Blob(chosen);
    // A browser would send all of it before it reads the refusal.
    if (body.size > MAX_UPLOAD_BYTES) return setState({ error: TOO_LARGE });
    const { signal } = (running.current = new AbortController());
    const settings = [...new FormData(form.current ?? undefined)].filter(
      (entry): entry is [string, string] => typeof entry[1] === 'string',
    );
    const parameters = new URLSearchParams([
      ...settings,
      ...chosen.flatMap(({ name, size }) => [
        ['name', name],
        ['size', String(size)],
      ]),
    ]);
    setFiles(chosen);
    setState({ busy: true });
    request<Analysed>(`api/analyse?${parameters}`, {
      method: 'POST',
      headers: { 'Content-Type': 'application/octet-stream' },
      body,
      signal,
    }).then(
      (answer) => setState({ result: answer, asks: !isAnswer && areScopeInputs(answer.channels) }),
      ({ message }: Error) => setState({ error: message }),
    );
  }

  /** The halves of a COMTRADE pair may come one after the other. Any other file starts with empty settings. */
  function take(list: FileList | null | undefined): void {
    const given = [...(list ?? [])];
    const stemOf = ({ name }: File): string | undefined => /^(.*)\.(cfg|dat)$/i.exec(name)?.[1];
    const partner =
      given.length === 1 && stemOf(given[0])
        ? files.filter((file) => stemOf(file) === stemOf(given[0]) && file.name !== given[0].name)
        : [];
    if (given.length && !partner.length && !busy) form.current?.reset();
    analyse([...partner, ...given]);
  }

  return (
    <>
      <Card
        title="Open a file"
        hint="The file is analysed on the machine that runs Node-RED, and then deleted. It does not enter the flow or the history."
      >
        <div
          class="drop"
          onDragOver={(event) => event.preventDefault()}
          onDrop={(event) => {
            event.preventDefault();
            take(event.dataTransfer?.files);
          }}
        >
          <label>
            Drop a recording here, or choose one: CSV, WAV, MATLAB, NumPy, LabVIEW, pcap, or a COMTRADE .cfg with its
            .dat.
            <input type="file" multiple onChange={({ currentTarget }) => take(currentTarget.files)} />
          </label>
        </div>
        <form
          ref={form}
          hidden={!files.length}
          onSubmit={(event) => {
            event.preventDefault();
            analyse(files, true);
          }}
        >
          {result && (
            <p>
              The channels are {result.channels.map(({ name, unit }) => `${name} (${unit || 'no unit'})`).join(', ')}.{' '}
              {asks ? (
                <State level="doubtful">
                  What did each one measure? Their names do not tell. Give their units, such as V, A, and their probes’
                  factors. Then press Analyse again.
                </State>
              ) : (
                'If their units or sizes are wrong, correct them here.'
              )}
            </p>
          )}
          <div class="fields">
            {Object.entries(FILE_FIELDS).map(([name, { label, hint, example, choices }]) => (
              <label key={name}>
                <span>
                  <b>{label}</b>: {hint}
                </span>
                {choices ? (
                  <select name={name}>
                    {Object.entries(choices).map(([value, text]) => (
                      <option key={value} value={value}>
                        {text}
                      </option>
                    ))}
                  </select>
                ) : example ? (
                  <input name={name} placeholder={`for example ${example}`} />
                ) : (
                  <input name={name} type="checkbox" value="true" />
                )}
              </label>
            ))}
          </div>
          <button disabled={busy}>Analyse again</button>
        </form>
        <p role="status">
          {busy && `Analysing ${files.map(({ name }) => name).join(' and ')}…`}
          {error && <State level="bad">{error}</State>}
        </p>
      </Card>
      {result && !asks && (
        <Card>
          <Paper html={result.html}>
            <a class="button" href={saveUrl} download={`${files[0].name}.html`}>
              Save
            </a>
          </Paper>
        </Card>
      )}
    </>
  );
}
