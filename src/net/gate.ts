/** What a client gives as proof of who it is. */
export type Proof =
  | { kind: 'none' }
  | { kind: 'password'; user: string; password: string }
  /** With a `fault` where TLS could not verify it. */
  | { kind: 'certificate'; commonName: string; fault?: string };

/** Who has come in. */
export interface Pass {
  /** None where no sign-on was needed. */
  user?: string;
  /** May go beyond direct calls: definitions, loads, logs and replication. */
  isPrivileged: boolean;
  /** Tells when a change of the users has made it void. Gives the way to stop watching. */
  watch(onVoid: () => void): () => void;
}

/** Decides who may use a server's ports. */
export interface Gate {
  /** Rejects with the reason, in words that the client may see. */
  admit(proof: Proof, address: string): Promise<Pass>;
}
