/** The library. Each class follows one stream, takes plain JSON and gives plain JSON. */
export { Emulator, type EmulatorOptions } from './emulator/emulator';
export type { GridChange, Scenario } from './emulator/scenario';
export { readRecording } from './formats/files/recording';
export type { RecordingOptions } from './formats/files/settings';
export { Aggregator, type AggregatorOptions } from './quality/aggregator';
export type { Alarm } from './quality/alarm';
export { EventDetector } from './quality/event-detector';
export type { EventOptions } from './quality/event-settings';
export type { VoltageEvent } from './quality/excursion';
export { LimitMonitor, type LimitReport } from './quality/limit-monitor';
export type { LimitOptions } from './quality/limit-settings';
export type { Metrics } from './quality/metrics';
export { Analyser, type AnalyserOptions } from './stream/analyser';
export type { BankOptions } from './stream/bank-settings';
export { type BankReport, describeBank } from './stream/design-report';
export type { FllOptions } from './stream/fll-settings';
export type { Estimate, Frame, LockState, Waveform } from './stream/messages';
export { Prefilter, type PrefilterOptions } from './stream/prefilter';
