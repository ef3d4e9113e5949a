// kafkajs drops the broker's own explanation of why it refused a topic, which is all that says what to change.
import { patchApi } from './internals.js';

interface Outcomes {
  topicErrors: { topic: string; errorMessage?: string | null }[];
}

/** One of the `errors` of a failed `createTopics`. */
export interface CreationFailure extends Error {
  topic: string;
  type: string;
  retriable: boolean;
}

patchApi<unknown, Outcomes>('createTopics', ({ request, response }) => {
  const parse = (data: Outcomes): Promise<Outcomes> =>
    response.parse(data).catch((error: { errors?: CreationFailure[] }) => {
      for (const failure of error.errors ?? [])
        failure.message =
          data.topicErrors.find(({ topic }) => topic === failure.topic)?.errorMessage || failure.message;
      throw error;
    });
  return { request, response: { ...response, parse } };
});
