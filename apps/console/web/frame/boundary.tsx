import { Component, type ReactNode } from 'react';
import { messageOf } from '#domain';
import { Failure } from '../parts/basics.js';

/** Keeps one view that fails from blanking the screen, and the alarms with it. */
export class Boundary extends Component<{ children: ReactNode }, { error?: string }> {
  override state: { error?: string } = {};

  static getDerivedStateFromError(error: unknown): { error: string } {
    return { error: `This view cannot be shown: ${messageOf(error)}` };
  }

  override render(): ReactNode {
    return this.state.error ? <Failure error={this.state.error} /> : this.props.children;
  }
}
