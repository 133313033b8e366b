// Keeps small what health and reflection hold in memory for a caller, since anybody may be one.
import {
  ServerInterceptingCall,
  type ServerInterceptingCallInterface,
  type ServerInterceptor,
} from '@grpc/grpc-js';
import { PROTO_PACKAGE } from '../../../../../lib/wire/operations.js';
import { LARGEST_TOKENLESS_MESSAGE } from '../limits.js';

/** Must be a server's first interceptor, since only that one is given the call on the wire. */
export const limitTokenlessCalls: ServerInterceptor = ({ path }, call) => {
  if (path.startsWith(`/${PROTO_PACKAGE}.`)) return new ServerInterceptingCall(call);
  lowerMessageLimit(call, LARGEST_TOKENLESS_MESSAGE);
  return new PacedCall(call);
};

/** Where grpc-js keeps a call's limits: on a message as it is unpacked, and as it arrives. */
interface MessageLimits {
  maxReceiveMessageSize?: number;
  decoder?: { maxReadMessageLength?: number };
}

/**
 * grpc-js offers only one limit for a whole server, so this sets two private fields. Should they
 * be renamed, the server's limit applies and test/limits/grpc-port.test.ts fails.
 */
function lowerMessageLimit(call: ServerInterceptingCallInterface, bytes: number): void {
  const limits = call as MessageLimits;
  limits.maxReceiveMessageSize = bytes;
  if (limits.decoder) limits.decoder.maxReadMessageLength = bytes;
}

/** Reads on only when its answers have gone out. Reflection would queue them without end. */
class PacedCall extends ServerInterceptingCall {
  private isSending = false;
  private wantsToRead = false;

  override startRead(): void {
    this.wantsToRead = this.isSending;
    if (!this.isSending) super.startRead();
  }

  override sendMessage(message: unknown, onSent: () => void): void {
    this.isSending = true;
    super.sendMessage(message, () => {
      this.isSending = false;
      onSent();
      if (this.wantsToRead) this.startRead();
    });
  }
}
