import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { correctionFor, parseCalibration } from '../../../src/audio/dsp/calibration.ts';

describe('a calibration file', () => {
  it.each([
    ['UMIK', '"Sens Factor =-.5dB, SERNO: 7001"\n20.5\t-1.5\n1000\t0.25\n'],
    ['a starred header and phase', '*1000Hz\t-38.6\n\n20.5\t-1.5\t12.0\n1000\t.25\t0\n'],
    ['comments', '# mine\n; old\n  20.5   -1.5 # low\n// 500 9\n1000 +0.25 ; high\nEnd'],
    ['a dated header', '2024-01-05 measured\n20.5 -1.5\n1000 0.25'],
    ['commas', 'Hz,dB,Phase\r\n20.5,-1.5,0\r\n1000,0.25,0\r\n'],
    ['commas and spaces', '20.5, -1.5\n1000 , 0.25,\n'],
    ['decimal commas', '20,5\t-1,5\r1000\t0,25\r'],
    ['semicolons', 'Hz;dB\n20,5;\u22121,5\n1000;0,25\n'],
    ['quoted fields', '"20,5","-1,5"\n1000,"0,25"\n'],
    ['units and exponents', '2.05E1 Hz -1.5 dB\n1e3Hz 0.25dB\n'],
    ['swapped columns and a header', 'Level (dB),Frequency (Hz)\n-1.5,20.5\n0.25,1000\n'],
    ['the same with spaces', '# dB Hz\n-1.5 20.5\n0.25 1000\n'],
    ['falling rows, a repeat and 0 Hz', '1000 0.25\n20.5 -1.5\n20.5 -1.5\n0 -60\n'],
  ])('may have %s', (_, text) => {
    expect(parseCalibration(text)).toEqual([
      { hz: 20.5, db: -1.5 },
      { hz: 1000, db: 0.25 },
    ]);
  });

  it('is refused with swapped columns and no header', () => {
    expect(() => parseCalibration('0.5 20\n1 1000\n2.5 20000')).toThrow('Swap them');
  });

  it('is refused at a damaged row, by line', () => {
    expect(() => parseCalibration('20 1\n30 1\n40 1.o\n50 1')).toThrow(
      'line 3 is not a frequency and a level',
    );
  });

  it('is refused, not misread, with odd negatives or a space between thousands', () => {
    expect(() => parseCalibration('20 (1.5)\n30 1\n40 1')).toThrow('line 1 is not a frequency and a level');
    expect(() => parseCalibration('20;1\n500;1\n1 000;0')).toThrow(
      'line 3 has a frequency that is out of order',
    );
  });

  it('is joined on a logarithmic scale, held at its ends and limited', () => {
    const correction = correctionFor(parseCalibration('10 -50\n100 -4\n10000 4'));
    expect([0, 100, 1000, 20_000].map((hz) => Math.round(correction(hz)) + 0)).toEqual([24, 4, 0, -4]);
  });

  it('is taken relative to 1 kHz when it holds absolute levels', () => {
    expect(correctionFor(parseCalibration('100 91\n1000 94'))(100)).toBe(3);
  });

  it('gives finite gains or a reason, whatever it holds', () => {
    const unit = fc.constantFrom(
      '1',
      '20',
      '0',
      '-',
      '.',
      ',',
      ';',
      ' ',
      '\t',
      '\n',
      '\n5 1\n',
      'e',
      '"',
      '999',
    );
    fc.assert(
      fc.property(fc.string({ unit, maxLength: 40 }), (text) => {
        let gains: number[];
        try {
          gains = [0, 5, 1000].map(correctionFor(parseCalibration(text)));
        } catch (error) {
          return /^(line \d+|it has fewer|its first column)/.test((error as Error).message);
        }
        return gains.every(Number.isFinite);
      }),
      { numRuns: 1000 },
    );
  });
});
