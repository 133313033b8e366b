import { ServerInterceptingCall, status, type ServerInterceptor } from '@grpc/grpc-js';
import { formatDuration } from '../../../../../lib/base/duration.js';

/** Fails a call whose request has not arrived in time. Its answer may take as long as it likes. */
export function requestDeadline(requestTime: number): ServerInterceptor {
  const details = `The request did not arrive within ${formatDuration(requestTime)}.`;
  return ({ requestStream }, call) => {
    const giveUp = () => call.sendStatus({ code: status.DEADLINE_EXCEEDED, details });
    const timer = setTimeout(giveUp, requestTime).unref();
    return new ServerInterceptingCall(call, {
      start: (listen) =>
        listen({
          onReceiveMessage(message, next) {
            // Other methods begin only when the caller says that it has sent all.
            if (requestStream) clearTimeout(timer);
            next(message);
          },
          onReceiveHalfClose(next) {
            clearTimeout(timer);
            next();
          },
          onCancel: () => clearTimeout(timer),
        }),
    });
  };
}
