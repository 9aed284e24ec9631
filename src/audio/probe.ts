import { resolve } from 'node:path';
import { runTool } from '../support/tools.ts';

const CONTAINERS = [
  'wav,w64,aiff,caf,au,voc,sox,ircam,nistsphere,flac,ogg,mp3,aac,loas,ac3,eac3,dts,truehd,amr,gsm,qcp,dss,oma',
  'ape,wv,tta,tak,mpc,mpc8,dsf,asf,mov,matroska,avi,flv,mpeg,mpegts,mxf,dv,rm,nut,wtv',
].join();

/** ffmpeg goes by content, and a playlist would send it to other files or to the network. */
export const LOCAL_ONLY = ['-v', 'error', '-protocol_whitelist', 'file', '-format_whitelist', CONTAINERS];

export const ffmpegInput = (path: string) => `file:${resolve(path)}`;

export interface Probe {
  readonly seconds: number | undefined;
  readonly audioTracks: number;
}

/** What ffprobe finds in a file. Undefined when it is not audio or video, or there is no ffprobe. */
export async function probe(path: string): Promise<Probe | undefined> {
  const wanted = ['-select_streams', 'a', '-show_entries', 'format=duration:stream=index', '-of', 'json'];
  try {
    const { format, streams } = JSON.parse(
      await runTool('ffprobe', [...LOCAL_ONLY, ...wanted, '-i', ffmpegInput(path)]),
    );
    return { seconds: Number(format.duration) || undefined, audioTracks: streams.length };
  } catch {
    return undefined;
  }
}
