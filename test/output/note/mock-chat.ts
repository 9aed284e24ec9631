import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import type { MockReply } from '../../support/mock-service.ts';
import type { Scope } from '../../support/scope.ts';

export interface Asked {
  readonly kind: keyof typeof GOOD;
  readonly material: string;
  readonly authorization: string | undefined;
}

export const GOOD = {
  title: 'Budget: "final" review',
  tags: 'Budget, road map, 2026',
  summary: 'They agreed on the budget.',
  action: '- Send the figures\n- Book a room',
};

/** As llama.cpp's server answered, with SmolLM2-135M-Instruct. */
export const LLAMA_CPP = {
  loading: {
    status: 503,
    headers: { 'retry-after': '0' },
    body: { error: { message: 'Loading model', type: 'unavailable_error', code: 503 } },
  },
  tooLong: {
    status: 400,
    body: {
      error: {
        code: 400,
        message: 'request (931 tokens) exceeds the available context size (512 tokens), try increasing it',
        type: 'exceed_context_size_error',
      },
    },
  },
  cutOff: {
    body: {
      choices: [
        {
          finish_reason: 'length',
          index: 0,
          message: { role: 'assistant', content: 'There was a young woman named' },
        },
      ],
    },
  },
} satisfies Record<string, MockReply>;

/** An OpenAI-compatible chat endpoint that has one model, `mock`. A string from `answer` is the model's reply. */
export async function mockChat(scope: Scope) {
  const chat = {
    url: '',
    asked: [] as Asked[],
    answer: (asked: Asked): string | MockReply | Promise<string | MockReply> => GOOD[asked.kind],
  };
  const server = createServer(async (request, response) => {
    const { model, messages } = (await json(request)) as { model: string; messages: { content: string }[] };
    const kind = /title|tags|summary|action/.exec(messages[0]?.content ?? '')?.[0] as Asked['kind'];
    const asked = {
      kind,
      material: messages[1]?.content ?? '',
      authorization: request.headers.authorization,
    };
    chat.asked.push(asked);
    let reply: string | MockReply;
    if (request.url !== '/v1/chat/completions') reply = { status: 404, body: '404 page not found' };
    else if (model !== 'mock')
      reply = { status: 404, body: { error: { message: `model "${model}" not found` } } };
    else reply = await chat.answer(asked);
    const choices = [{ index: 0, message: { role: 'assistant', content: reply }, finish_reason: 'stop' }];
    const {
      status = 200,
      headers,
      body,
    }: MockReply = typeof reply === 'string' ? { body: { choices } } : reply;
    response.writeHead(status, headers).end(typeof body === 'string' ? body : JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  scope.defer(() => server.close().closeAllConnections());
  chat.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/v1`;
  return chat;
}
