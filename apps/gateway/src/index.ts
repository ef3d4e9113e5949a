export { GatewayModule } from './gateway.module.js';
export { type ProbeResult, probeCapture, probePmu } from './probe/probe.js';
