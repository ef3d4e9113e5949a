import { Injectable } from '@nestjs/common';
import { messageOf } from '#domain';

/** Says what is wrong, or nothing when all is well. */
export type ReadinessCheck = () => string | undefined;

/** /healthz fails when only a restart can help; /readyz also while something needed is away. */
@Injectable()
export class Health {
  private readonly failures = new Map<string, string>();
  private readonly checks = new Map<string, ReadinessCheck>();

  fail(name: string, reason: string): void {
    this.failures.set(name, reason);
  }

  addReadinessCheck(name: string, check: ReadinessCheck): void {
    this.checks.set(name, check);
  }

  livenessProblems(): Record<string, string> {
    return Object.fromEntries(this.failures);
  }

  readinessProblems(): Record<string, string> {
    const problems = [...this.checks].map(([name, check]) => [name, resultOf(check)]).filter(([, problem]) => problem);
    return { ...Object.fromEntries(problems), ...this.livenessProblems() };
  }
}

/** A check that cannot be made is a problem, and must not hide the others. */
function resultOf(check: ReadinessCheck): string | undefined {
  try {
    return check();
  } catch (error) {
    return messageOf(error);
  }
}
