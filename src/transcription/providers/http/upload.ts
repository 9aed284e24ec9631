import { encodeWav } from '../../../audio/wav/encode.ts';
import { type Piece, SPEECH_RATE } from '../provider.ts';

export function wavFile({ samples }: Piece): File {
  const wav = encodeWav(samples, { sampleRate: SPEECH_RATE, channels: 1, bitDepth: 16 });
  return new File([wav], 'audio.wav', { type: 'audio/wav' });
}

/** The piece as the multipart field `file`, with those of `fields` that have a value. */
export function uploadForm(
  piece: Piece,
  fields: Readonly<Record<string, string | readonly string[] | undefined>>,
): FormData {
  const form = new FormData();
  for (const [name, values = []] of Object.entries(fields))
    for (const value of [values].flat()) form.append(name, value);
  form.set('file', wavFile(piece));
  return form;
}
