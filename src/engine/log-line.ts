import type { EngineEvent } from './events.ts';

/** The log's line for an event, if it has one. What was said is never logged. */
export function logLine(event: EngineEvent): string | undefined {
  switch (event.type) {
    case 'notice':
      return `${event.level}: ${event.message}`;
    case 'state':
      return `state: ${event.state}`;
    case 'take_saved':
      return `take ${event.take} saved: ${event.audio}`;
    case 'take_dropped':
      return `take ${event.take} dropped: ${event.reason}`;
    case 'transcript':
      return `take ${event.take} transcribed`;
    case 'transcript_failed':
      return `take ${event.take} failed: ${event.error}`;
    case 'recalled':
      return `the last ${Math.round(event.seconds)} s were recalled for another program`;
    case 'delivered':
      return `take ${event.take} to ${event.output}: ${event.state}`;
    default:
      return undefined;
  }
}
