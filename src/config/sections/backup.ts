import { flag, HTTP_URL, text } from '../fields.ts';

export const backup = {
  'backup.url': text('', 'Where saved sessions are backed up, as `s3://bucket/prefix`. Empty is nowhere.', {
    pattern: /^(s3:\/\/[\w.-]+(\/[^\p{Cc}]*)?)?$/iu,
    expects: 'an address such as s3://bucket/prefix',
  }),
  'backup.endpoint': text(
    '',
    'The address of a store other than AWS, such as R2, B2, MinIO or Garage.',
    HTTP_URL,
  ),
  'backup.region': text(
    '',
    "The store's region. Empty is that of `AWS_REGION` or the profile, or else `us-east-1`.",
  ),
  'backup.profile': text(
    '',
    'The profile in `~/.aws` that has the keys. Empty is `AWS_PROFILE`, or else `default`.',
  ),
  'backup.auto': flag(false, 'The engine backs a saved session up whenever it changes.'),
  'backup.presign_url': text(
    '',
    'A presign service to upload through, so that this machine needs no keys. It can then only upload.',
    HTTP_URL,
  ),
  'backup.presign_profile': text('earshot', 'The profile to ask that service for.'),
};
