/** The process that reads a history file. It can be killed at any moment. */
import { messageOf } from '../core/text';
import type { Question, ReaderReply } from './protocol';
import { Reader } from './reader';

const reader = new Reader(process.argv[2]);

function replyTo(question: Question): ReaderReply {
  try {
    return { answer: reader.answer(question) };
  } catch (error) {
    return { error: messageOf(error) };
  }
}

process.on('message', (question: Question) => process.send?.(replyTo(question), undefined, undefined, () => undefined));
