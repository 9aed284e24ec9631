/** What to tell the user of a silent input. `soundOn` are the channels, not chosen, that have sound. */
export function silenceAdvice(name: string, soundOn: readonly number[] = []): string {
  if (soundOn.length === 0) return `${name} is silent. Check that it is not muted, or choose another input.`;
  const which = soundOn.length === 1 ? `channel ${soundOn} has` : `channels ${soundOn.join(', ')} have`;
  return `${name} is silent where Earshot listens, but its ${which} sound. Run: earshot config set input_channels ${soundOn.slice(0, 2)}`;
}
