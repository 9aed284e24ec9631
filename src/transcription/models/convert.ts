import { open, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type Metadata, type Tensor, writeGguf } from './gguf.ts';
import { listTensors, type StoredTensor } from './safetensors.ts';

const WEIGHTS_FILE = 'model.safetensors';
const DESCRIPTION_FILES = [
  'config.json',
  'generation_config.json',
  'preprocessor_config.json',
  'tokenizer.json',
] as const;

interface Generation {
  readonly lang_to_id: Record<string, number>;
  readonly task_to_id: { readonly transcribe: number; readonly translate: number };
  readonly suppress_tokens: number[];
  readonly begin_suppress_tokens: number[];
  readonly eos_token_id: number;
  readonly decoder_start_token_id: number;
  readonly no_timestamps_token_id: number;
  readonly prev_sot_token_id: number;
}

interface Tokenizer {
  readonly model: { readonly vocab: Record<string, number>; readonly merges: (string | string[])[] };
  readonly added_tokens: { readonly id: number; readonly content: string; readonly special: boolean }[];
}

const FFT_SIZE = 400;
const [NORMAL_TOKEN, CONTROL_TOKEN] = [1, 3];

/** From the names in Hugging Face's checkpoints to those that transcribe.cpp loads, applied in order. */
const RENAMES: readonly [RegExp, string][] = [
  [/^model\.(enc|dec)oder/, '$1'],
  [/\.layers\./, '.blocks.'],
  [/conv1/, 'conv.0'],
  [/conv2/, 'conv.1'],
  [/embed_positions/, 'pos_emb'],
  [/embed_tokens/, 'token_embd'],
  [/\.layer_norm/, '.final_norm'],
  [/final_layer_norm/, 'norm_ffn'],
  [/encoder_attn_layer_norm/, 'norm_cross'],
  [/^(enc.*)self_attn_layer_norm/, '$1norm_attn'],
  [/self_attn_layer_norm/, 'norm_self'],
  [/^(enc.*)self_attn/, '$1attn'],
  [/encoder_attn/, 'cross_attn'],
  [/_proj/, ''],
  [/\.fc/, '.ffn.fc'],
];

/** Turns a folder with one of OpenAI's multilingual Whisper checkpoints into a GGUF with 8-bit weights. */
export async function convertWhisper(
  folder: string,
  name: string,
  target: string,
  onProgress: (fraction: number) => void,
): Promise<void> {
  const [config, generation, frontend, tokenizer] = await Promise.all(
    DESCRIPTION_FILES.map(async (file) => JSON.parse(await readFile(join(folder, file), 'utf8'))),
  );
  const metadata = {
    'general.architecture': 'whisper',
    'stt.variant': name,
    ...networkMetadata(config),
    ...decodingMetadata(generation),
    ...tokenMetadata(tokenizer, config.vocab_size),
  };
  const weights = await open(join(folder, WEIGHTS_FILE));
  try {
    const tensors = [...frontendTensors(frontend.mel_filters), ...(await listTensors(weights)).map(renamed)];
    await writeGguf(target, metadata, tensors, onProgress);
  } finally {
    await weights.close();
  }
}

function networkMetadata(config: Record<string, number>): Metadata {
  const half = (side: string) =>
    under(`stt.whisper.${side}`, {
      n_layers: config[`${side}_layers`],
      n_heads: config[`${side}_attention_heads`],
      ffn_dim: config[`${side}_ffn_dim`],
      d_model: config.d_model,
      activation: 'gelu',
    });
  return {
    ...half('encoder'),
    ...half('decoder'),
    ...under('stt.whisper', {
      'encoder.num_mel_bins': config.num_mel_bins,
      'encoder.max_source_positions': config.max_source_positions,
      'decoder.max_target_positions': config.max_target_positions,
      'decoder.vocab_size': config.vocab_size,
    }),
    ...under('stt.frontend', {
      chunk_length: 30,
      n_samples: 30 * 16_000,
      nb_max_frames: 30 * 100,
      type: 'mel',
      num_mels: config.num_mel_bins,
      sample_rate: 16_000,
      n_fft: FFT_SIZE,
      win_length: FFT_SIZE,
      hop_length: 160,
      window: 'hann_periodic',
      normalize: 'whisper_logmel',
    }),
  };
}

function decodingMetadata(generation: Generation): Metadata {
  return {
    'general.languages': Object.keys(generation.lang_to_id).map((token) => token.slice(2, -2)),
    'tokenizer.ggml.bos_token_id': generation.eos_token_id,
    'tokenizer.ggml.eos_token_id': generation.eos_token_id,
    ...under('stt.capability', { lang_detect: true, translate: true, timestamps: true }),
    ...under('stt.whisper', {
      decoder_start_token_id: generation.decoder_start_token_id,
      no_timestamps_token_id: generation.no_timestamps_token_id,
      prev_sot_token_id: generation.prev_sot_token_id,
      transcribe_token_id: generation.task_to_id.transcribe,
      translate_token_id: generation.task_to_id.translate,
      suppress_tokens: generation.suppress_tokens,
      begin_suppress_tokens: generation.begin_suppress_tokens,
    }),
  };
}

function tokenMetadata({ model, added_tokens }: Tokenizer, size: number): Metadata {
  const tokens = Array.from({ length: size }, (_, id) => `<|unused_${id}|>`);
  const types = tokens.map(() => NORMAL_TOKEN);
  for (const [token, id] of Object.entries(model.vocab)) tokens[id] = token;
  for (const { id, content, special } of added_tokens) {
    tokens[id] = content;
    if (special) types[id] = CONTROL_TOKEN;
  }
  const merges = model.merges.map((pair) => [pair].flat().join(' '));
  return under('tokenizer.ggml', { model: 'gpt2', pre: 'gpt2', tokens, token_type: types, merges });
}

function frontendTensors(filters: number[][]): Tensor[] {
  const hann = Array.from({ length: FFT_SIZE }, (_, index) => Math.sin((Math.PI * index) / FFT_SIZE) ** 2);
  const tensor = (name: string, shape: number[], values: number[]) => ({
    name: `frontend.${name}`,
    shape,
    quantized: false,
    read: async () => Float32Array.from(values),
  });
  return [
    tensor('mel_filterbank', [filters.length, FFT_SIZE / 2 + 1], filters.flat()),
    tensor('window', [FFT_SIZE], hann),
  ];
}

function renamed(stored: StoredTensor): Tensor {
  const name = RENAMES.reduce((sofar, [from, to]) => sofar.replace(from, to), stored.name);
  return { ...stored, name, quantized: stored.shape.length === 2 && !name.includes('pos_emb') };
}

function under(prefix: string, values: Partial<Metadata>): Metadata {
  return Object.fromEntries(
    Object.entries(values).map(([key, value]) => {
      if (value === undefined) throw new Error(`its description lacks ${key}`);
      return [`${prefix}.${key}`, value];
    }),
  );
}
