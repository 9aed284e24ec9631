import { HTTP_URL, number, text } from '../fields.ts';

export const services = {
  'transcription.server_url': text('http://localhost:8080', 'The address of whisper-server.', HTTP_URL),
  'transcription.inference_path': text('/inference', "The path of whisper-server's endpoint."),
  'transcription.groq_model': text('whisper-large-v3-turbo', 'The model that Groq runs.'),
  'transcription.openai_url': text(
    'https://api.openai.com/v1',
    'The base address of an OpenAI-compatible service.',
    HTTP_URL,
  ),
  'transcription.openai_model': text(
    '',
    'The model that the OpenAI-compatible service runs. Empty is `gpt-transcribe` at OpenAI and `whisper-1` elsewhere.',
  ),
  'transcription.jobs_url': text(
    '',
    'The address of the job-queue service. Empty is `transcription.server_url`.',
    HTTP_URL,
  ),
  'transcription.jobs_model': text('base', 'The model that the job-queue service runs.'),
  // Node's fetch gives up by itself after 300 s.
  'transcription.timeout_seconds': number(120, [1, 300], 'How long a service may take over one request.'),
};
