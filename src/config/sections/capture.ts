import { choice, flag, lifetime, list, number, text } from '../fields.ts';

const INPUT = {
  pattern: /^(default|system|dji|-|(pulse|pipewire|jack|alsa|portaudio|ffmpeg|file):.+|wss?:\/\/.+)$/i,
  expects:
    'default, system, dji, pulse:NAME, pipewire:NAME, jack:PORT[,PORT], alsa:DEVICE, portaudio:NAME, ffmpeg:NAME, file:PATH, - or a ws:// address',
};

export const input = {
  input: text('default', 'What to listen to. `earshot devices` lists the choices.', INPUT),
  input_ports: list([], 'JACK ports to record while `input` is `default`.'),
  input_channels: list(
    [],
    'Which channels of the input to keep, counted from 1. Empty keeps the first two.',
    {
      pattern: /^([1-9]|[1-5]\d|6[0-4])$/,
      expects: 'channel numbers',
    },
  ),
  buffer_seconds: number(120, [1, 3600], 'How much of the past is held in memory.'),
  memory_minutes: number(
    0,
    [0, 240],
    'How much more of the past is held behind `buffer_seconds`, at speech quality and in memory only. An hour takes 115 MB, and twice that in a meeting.',
  ),
  preroll_seconds: number(
    13,
    [0, 3600],
    'How much of the past goes in front of a take, as far as memory reaches.',
  ),
  'levels.gain_db': number(0, [-40, 40], 'Gain applied to the input.'),
  'levels.high_pass_hz': number(0, [0, 1000], 'Cuts rumble below this frequency. 0 is off.'),
  'levels.calibration_file': text(
    '',
    "A measurement microphone's file of frequency and dB rows, to correct for.",
  ),
};

export const recording = {
  'recording.bit_depth': choice([16, 24, 32], 'Bits a sample in takes. 32 is floating point.'),
  'recording.max_minutes': number(
    240,
    [0.05, 10_080],
    'A longer take rolls over into the next, with no gap.',
  ),
  'recording.stop_on_silence': flag(false, 'Manual takes also end after the auto-record silence.'),
};

export const autoRecord = {
  'auto_record.enabled': flag(false, 'Start and end takes by voice.'),
  'auto_record.begin_threshold_db': number(-35, [-100, 0], 'Sound above this level starts a take.'),
  'auto_record.end_threshold_db': number(-35, [-100, 0], 'Below this level the countdown runs.'),
  'auto_record.silence_duration_seconds': number(
    10,
    [0.3, 3600],
    'The length of the countdown that ends a take.',
  ),
  'auto_record.speech_check': flag(true, 'Only speech counts as sound. Turn it off to record music.'),
};

export const meeting = {
  'meeting.enabled': flag(false, 'Record the input on the left and the far side of a call on the right.'),
  'meeting.system': text('system', 'Where the far side comes from.', INPUT),
  'meeting.names': list(['You', 'Others'], 'The labels of the left and the right channel.'),
  'meeting.label_channels': flag(
    false,
    'Label the channels of any two-channel input, such as a dual receiver.',
  ),
};

export const sessions = {
  'sessions.temp_root': text('', 'The scratch folder. Empty is `sessions` in the state folder.'),
  'sessions.default_save_location': text('', 'Where sessions are saved. Empty is `~/Recordings`.'),
  'sessions.auto_cleanup_days': number(
    7,
    [0, 36_500],
    'Scratch sessions go after this many days. 0 keeps them.',
  ),
  'sessions.keep_audio_days': lifetime(
    'Audio older than this is removed for good, and its text stays. 0 removes it as soon as its text is stored.',
  ),
  'sessions.new_each_day': flag(false, 'An unsaved session ends at the first take of a new day.'),
  'sessions.save_format': choice(
    ['wav', 'flac', 'opus'],
    'The audio format of saved sessions. The last two need ffmpeg.',
  ),
};
