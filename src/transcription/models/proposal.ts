import { localeLanguage } from '../../config/languages.ts';
import type { Settings } from '../../config/schema.ts';
import { namedLanguages } from '../language/choice.ts';
import { MODELS, type Model } from './catalogue.ts';

export interface Machine {
  /** 1 is that of the reference machine, for which the catalogue gives its waits. */
  readonly speed: number;
  readonly gpu: boolean;
  readonly free_bytes: number;
}

export interface Candidate {
  readonly model: Model;
  /** Expected after a short take. */
  readonly waitSeconds: number;
}

/** Nobody minds a wait up to this. */
export const GOOD_WAIT_SECONDS = 2;
/** A guess, since no card has been timed. The model's trial decides. */
const GPU_SPEED = 15;
/** More cores shorten the encoder's work, but hardly the decoder's. */
const MOST_CPU_SPEED = 5;

/** The codes of the languages that the user named, or else the locale's. */
export function spokenLanguages(settings: Settings): string[] {
  const named = namedLanguages(settings);
  return [...new Set((named.length > 0 ? named : [localeLanguage()]).map(({ code }) => code))];
}

/** The models that know the languages and suit the machine, the most accurate first. If none suits, the quickest. */
export function candidatesFor(machine: Machine, languages: readonly string[]): Candidate[] {
  const speed = machine.gpu ? GPU_SPEED : Math.min(MOST_CPU_SPEED, machine.speed);
  const able = MODELS.filter((model) => languages.every((code) => model.languages.includes(code)))
    .map((model) => ({ model, waitSeconds: model.waitSeconds / speed }))
    .sort((a, b) => a.model.rank - b.model.rank);
  const suited = able.filter(
    ({ model, waitSeconds }) => waitSeconds <= GOOD_WAIT_SECONDS && model.memoryBytes <= machine.free_bytes,
  );
  return suited.length > 0 ? suited : able.slice(-1);
}
