import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { bare } from '../../src/session/words.ts';
import { vocabularyMender } from '../../src/transcription/text/vocabulary.ts';
import { atMost, type Bench } from '../part.ts';

/** Names and jargon, each with ways in which a model might spell it. The misspellings are model-written. */
const NAMES = {
  Kubernetes: 'Cubernetes,Kubernetis,Cooper Netties',
  PipeWire: 'pipe wire,Pipewire,Pipe Wyre',
  Siobhan: 'Siobahn,Shiobhan,Sioban',
  Postgres: 'Postgress,post gress,Posgres',
  Grafana: 'Graffana,Graphana,Grifana',
  Nakamura: 'Nakamora,Naka Mura,Nacamura',
  Okonkwo: 'Okonquo,Oconkwo,Okonko',
  Katarzyna: 'Katarzina,Catarzyna,Katarshina',
  Priyanka: 'Prianka,Preyanka,Priyanca',
  Terraform: 'Teraform,terra form,Terrafirm',
  Obsidian: 'Obsidion,Obsydian,Absidian',
  Wojciech: 'Wojcieck,Woyciech,Voytek',
  Ljubljana: 'Lubljana,Lyublyana,Lubliana',
  Tailscale: 'Tailscail,Talescale,Tail Skale',
  Zelensky: 'Zelenski,Selensky,Zalenskey',
  Anthropic: 'Anthropik,Antropic,Enthropic',
  Kathryn: 'Catherine,Katherine,Cathryn',
  Geoffrey: 'Jeffrey,Geoffry,Jeffery',
  Rasmussen: 'Rasmusen,Rasmusson,Razmussen',
  Hyprland: 'Hyperland,Hiperland,Hypraland',
};

/** `transcription.vocabulary` after recognition: what it mends, and what it spoils in the corpus's true texts. */
export async function run({ corpus, report }: Bench): Promise<void> {
  const mend = vocabularyMender(Object.keys(NAMES));
  const cases = Object.entries(NAMES).flatMap(([name, wrong]) => wrong.split(',').map((one) => [name, one]));
  const mended = cases.filter(
    ([name, one]) => mend(`We talked about ${one} today.`, 'en') === `We talked about ${name} today.`,
  );
  const share = (100 * mended.length) / cases.length;
  report({
    name: `Near misspellings mended, of ${cases.length}`,
    value: `${share.toFixed(0)}%`,
    target: 'at least 80%',
    met: share >= 80,
  });
  if (!corpus) return;
  const texts = ['speech', 'speech-other', 'everyday'].flatMap((folder) => {
    const [head = [], ...rows] = readFileSync(join(corpus, folder, 'manifest.tsv'), 'utf8')
      .split('\n')
      .map((line) => line.split('\t'));
    return rows.map((row) => ({
      text: row[head.indexOf('transcript')] ?? '',
      language: row[head.indexOf('language')]?.slice(0, 2) ?? 'en',
    }));
  });
  const spoilt = texts.filter(({ text, language }) =>
    [language, undefined].some((told) => bare(mend(text, told)) !== bare(text)),
  );
  report(atMost(`True texts spoilt, of ${texts.length}`, spoilt.length, 0, ''));
}
