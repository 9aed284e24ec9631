import { expect, test } from 'vitest';
import { FFMPEG_DRIVERS } from '../../../src/audio/sources/ffmpeg.ts';

test.each([
  [
    'darwin',
    '[AVFoundation indev @ 0x1] AVFoundation video devices:\n[AVFoundation indev @ 0x1] [0] Camera\n[AVFoundation indev @ 0x1] AVFoundation audio devices:\n[AVFoundation indev @ 0x1] [0] Büro Mic\n',
    ['default', 'Büro Mic'],
  ],
  [
    'win32',
    '[dshow @ 01] "Camera" (video)\r\n[dshow @ 01] "Mic (USB Audio)" (audio)\r\n[dshow @ 01]   Alternative name "@device_cm"\r\n',
    ['Mic (USB Audio)'],
  ],
  [
    'win32',
    '[dshow @ 01] DirectShow video devices\n[dshow @ 01]  "Camera"\n[dshow @ 01] DirectShow audio devices\n[dshow @ 01]  "Mic"\n[dshow @ 01]     Alternative name "@device_cm"\n',
    ['Mic'],
  ],
] as const)('the listing on %s gives its microphones', (system, listed, names) => {
  expect(FFMPEG_DRIVERS[system].parse(listed).map(({ name }) => name)).toEqual(names);
});
