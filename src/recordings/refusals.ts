/** Formats that are known and not read, each with a way to convert it. */
import { looksBinary } from '../core/encoding';
import type { Reader } from './reader';

interface Refusal {
  /** Matches the file's first bytes, read as Latin-1. */
  readonly mark: RegExp;
  readonly text: string;
}

/* eslint-disable no-control-regex */
const REFUSALS: readonly Refusal[] = [
  { mark: /^MATLAB 7\.3/, text: "a MATLAB file of version 7.3. Save it again with save(name, '-v7')" },
  {
    mark: /^(# Created by Octave|Octave-1-[LB])/,
    text: "in Octave's own format. Save it again with save('-v7', name)",
  },
  { mark: /^\x89HDF/, text: 'HDF5. Save its arrays as .npz, .mat of version 7, or CSV' },
  { mark: /^TDS[mh]/, text: 'a TDMS file. Export it from LabVIEW as .lvm, or with the Python package npTDMS as CSV' },
  {
    mark: /^\x40\x14\x11\x4a\x9f\xe4/,
    text: 'a PQDIF file. Export its waveforms as COMTRADE or CSV with the analyser’s software',
  },
  {
    mark: /^\x02?"FID",/,
    text: 'an SEL event report (.cev). Get the event as COMTRADE from the relay or its software',
  },
  {
    mark: /^(PK\x03\x04[^]*(\[Content_Types\]|xl\/|docProps\/|_rels\/)|\xd0\xcf\x11\xe0)/,
    text: 'an Excel workbook (.xlsx or .xls). Save the sheet as CSV',
  },
  { mark: /^PK\x03\x04/, text: 'a zip archive. Unpack it first' },
  { mark: /^\x1f\x8b/, text: 'gzipped. Unpack it first' },
  {
    mark: /^T\0?i\0?t\0?l\0?e\0?:[^]*\n\0?F\0?l\0?a\0?g\0?s\0?:/,
    text: 'a SPICE .raw file. Export the traces as text',
  },
];
/* eslint-enable no-control-regex */

/** Reads nothing. It throws for a known format, and for any other file that is not text. */
export const refusingReader: Reader = ({ head, headText, extension }) => {
  const known = REFUSALS.find(({ mark }) => mark.test(head.toString('latin1')));
  if (known) throw new Error(`The file is ${known.text}.`);
  if (!looksBinary(headText)) return undefined;
  if (extension === '.mat')
    throw new Error("The file is not a MATLAB file of version 4 to 7. Save it again with save(name, '-v7').");
  throw new Error('The file is binary, and not a COMTRADE, WAV, MATLAB, NumPy or pcap recording.');
};
