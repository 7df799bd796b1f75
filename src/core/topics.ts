/** MQTT's topic filters. */

export function checkFilter(filter: string): void {
  const levels = filter.split('/');
  if (levels.some((level, i) => (/[+#]/.test(level) && level.length > 1) || (level === '#' && i + 1 < levels.length))) {
    throw new Error('A + or # must be a whole level of the topic, and # the last one.');
  }
}

export function matchesFilter(filter: string, topic: string): boolean {
  const [wanted, levels] = [filter.split('/'), topic.split('/')];
  const isOpen = wanted.at(-1) === '#';
  if (isOpen) wanted.pop();
  return (
    (isOpen ? levels.length >= wanted.length : levels.length === wanted.length) &&
    wanted.every((level, i) => level === '+' || level === levels[i])
  );
}
