// TN3270E (RFC 2355) and, for a client that declines it, TN3270 (RFC 1576).
import { Options } from './options.js';
import { DO, optionBytes, subnegotiationBytes, WILL, WONT } from './telnet.js';

const OPTION = { binary: 0, timingMark: 6, terminalType: 24, endOfRecord: 25, tn3270e: 40 };
const RECORD_OPTIONS = [OPTION.endOfRecord, OPTION.binary];
const TYPE = { is: 0, send: 1 };
const E = { associate: 0, connect: 1, deviceType: 2, functions: 3, is: 4, reason: 5, reject: 6, request: 7, send: 8 };
const REASON = { invalidAssociate: 2, invalidName: 3, invalidDeviceType: 4 };
/** The one function that we take: without a BIND, emulators disable their Attention key. */
const BIND_IMAGE = 0;

const DISPLAY_TYPE = /^IBM-(?:327[5-9]-[2-5](?:-E)?|DYNAMIC)$/;
const DEVICE_NAME = /^[!-~]{1,32}$/;
/** Ends the talk with a client that proposes for ever. */
const MOST_PROPOSALS = 32;

/** What has been agreed. */
export interface Terms {
  /** Such as `IBM-3279-2-E`. */
  device: string;
  /** It knows colours and answers a query. */
  extended: boolean;
  /** TN3270E: each record has a header. */
  headers: boolean;
  /** It expects a BIND before the first screen. */
  bind: boolean;
}

const ascii = (text: string): number[] => [...Buffer.from(text, 'latin1')];

export class Negotiation {
  readonly #send: (bytes: Buffer) => void;
  readonly #deviceName: string;
  readonly #client: Options;
  readonly #server: Options;
  readonly #typesSeen = new Set<string>();
  #step: 'offer' | 'deviceType' | 'functions' | 'typeOption' | 'type' | 'records' | 'agreed' | 'failed' = 'offer';
  #proposals = 0;
  #device = '';
  #headers = false;
  #bind = false;

  /** `deviceName` is for a TN3270E client that asks for none. */
  constructor(send: (bytes: Buffer) => void, deviceName: string) {
    this.#send = send;
    this.#deviceName = deviceName;
    this.#client = new Options('client', [...RECORD_OPTIONS, OPTION.terminalType], send);
    this.#server = new Options('server', RECORD_OPTIONS, send);
  }

  get terms(): Terms | undefined {
    if (this.#step !== 'agreed') return undefined;
    const device = this.#device;
    return { device, extended: /-E$|DYNAMIC/.test(device), headers: this.#headers, bind: this.#bind };
  }

  /** The client is no 3270 display, or has stopped being one. */
  get failed(): boolean {
    return this.#step === 'failed';
  }

  start(): void {
    this.#client.ask(OPTION.tn3270e);
  }

  hearOption(verb: number, option: number): void {
    // Emulators send this one to keep the line alive, and each wants its answer.
    if (verb === DO && option === OPTION.timingMark) this.#send(optionBytes(WILL, option));
    else if (verb === WILL || verb === WONT) this.#client.hear(option, verb === WILL);
    else this.#server.hear(option, verb === DO);
    this.#advance();
  }

  hearSubnegotiation(option: number, bytes: Buffer): void {
    if (this.#step === 'agreed' || this.#step === 'failed') return;
    const [subject, verb] = bytes;
    if (++this.#proposals > MOST_PROPOSALS) this.#step = 'failed';
    else if (option === OPTION.terminalType && subject === TYPE.is && this.#step === 'type') {
      this.#hearType(bytes.subarray(1));
    } else if (option === OPTION.tn3270e && this.#headers) {
      if (subject === E.deviceType && verb === E.request) this.#hearDevice(bytes.subarray(2));
      if (subject === E.functions && this.#step === 'functions') this.#hearFunctions(verb, bytes.subarray(2));
    }
    this.#advance();
  }

  /** Takes every step that the options now allow. */
  #advance(): void {
    const enhanced = this.#client.state(OPTION.tn3270e);
    if (this.#step === 'offer' && enhanced === 'on') {
      this.#step = 'deviceType';
      this.#headers = true;
      this.#sendEnhanced(E.send, E.deviceType);
    }
    if (enhanced === 'off' && ['offer', 'deviceType', 'functions'].includes(this.#step)) {
      this.#step = 'typeOption';
      this.#headers = false;
      this.#client.ask(OPTION.terminalType);
    }
    if (this.#step === 'typeOption' && this.#client.state(OPTION.terminalType) === 'on') {
      this.#step = 'type';
      this.#askType();
    }
    const needed = this.#neededStates();
    if (needed.includes('off')) this.#step = 'failed';
    if (this.#step === 'records' && needed.every((state) => state === 'on')) this.#step = 'agreed';
  }

  #neededStates(): ReturnType<Options['state']>[] {
    if (this.#headers) return [this.#client.state(OPTION.tn3270e)];
    if (this.#step === 'offer') return [];
    if (this.#step === 'typeOption' || this.#step === 'type') return [this.#client.state(OPTION.terminalType)];
    return RECORD_OPTIONS.flatMap((option) => [this.#client.state(option), this.#server.state(option)]);
  }

  #askType(): void {
    this.#send(subnegotiationBytes(OPTION.terminalType, [TYPE.send]));
  }

  #hearType(bytes: Buffer): void {
    // RFC 1646 lets a device name follow the type.
    const [type = ''] = bytes.toString('latin1').toUpperCase().split('@');
    if (DISPLAY_TYPE.test(type)) {
      this.#step = 'records';
      this.#device = type;
      for (const option of RECORD_OPTIONS) {
        this.#client.ask(option);
        this.#server.ask(option);
      }
    } else if (this.#typesSeen.has(type)) {
      // A client shows the end of its list by repeating itself.
      this.#step = 'failed';
    } else {
      this.#typesSeen.add(type);
      this.#askType();
    }
  }

  #hearDevice(bytes: Buffer): void {
    const end = bytes.findIndex((byte) => byte === E.connect || byte === E.associate);
    const type = bytes.toString('latin1', 0, end < 0 ? undefined : end).toUpperCase();
    const name = end < 0 ? this.#deviceName : bytes.toString('latin1', end + 1);
    const reject = (reason: number): void => this.#sendEnhanced(E.deviceType, E.reject, E.reason, reason);
    if (!DISPLAY_TYPE.test(type)) reject(REASON.invalidDeviceType);
    else if (bytes[end] === E.associate) reject(REASON.invalidAssociate);
    else if (!DEVICE_NAME.test(name)) reject(REASON.invalidName);
    else {
      this.#step = 'functions';
      this.#device = type;
      this.#sendEnhanced(E.deviceType, E.is, ...ascii(type), E.connect, ...ascii(name));
    }
  }

  #hearFunctions(verb: number | undefined, functions: Buffer): void {
    if (verb !== E.request && verb !== E.is) return;
    const common = functions.includes(BIND_IMAGE) ? [BIND_IMAGE] : [];
    if (functions.some((code) => code !== BIND_IMAGE)) {
      this.#sendEnhanced(E.functions, E.request, ...common);
      return;
    }
    if (verb === E.request) this.#sendEnhanced(E.functions, E.is, ...common);
    this.#step = 'agreed';
    this.#bind = common.length > 0;
  }

  #sendEnhanced(...parameters: number[]): void {
    this.#send(subnegotiationBytes(OPTION.tn3270e, parameters));
  }
}
