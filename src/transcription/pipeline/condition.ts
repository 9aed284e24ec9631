/** A condition variable: lets loops sleep until something that they watch has changed. */
export class Condition {
  private sleepers: (() => void)[] = [];

  wait(): Promise<void> {
    return new Promise((resolve) => this.sleepers.push(resolve));
  }

  notify(): void {
    for (const wake of this.sleepers.splice(0)) wake();
  }
}
