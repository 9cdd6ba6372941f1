//! The papers' claims, each with the sweep in `examples/sweeps` that tests it.

pub(crate) struct Experiment {
    /// That of its file.
    pub name: &'static str,
    pub claim: &'static str,
    pub request_json: &'static str,
}

macro_rules! experiments {
    ($($name:literal: $claim:literal,)*) => {
        &[$(Experiment {
            name: $name,
            claim: $claim,
            request_json: include_str!(concat!("../../examples/sweeps/", $name, ".json")),
        }),*]
    };
}

pub(crate) static EXPERIMENTS: &[Experiment] = experiments! {
    "cdrw-figure-2":
        "Fathi et al., Figure 2: CDRW finds G(n, p) to be one community from n = 2^10 on.",
    "cdrw-figure-3":
        "Fathi et al., Figure 3: two sparse blocks score above 0.9 at q = 0.1/1024 and \
        0.6/1024.",
    "cdrw-figure-4":
        "Fathi et al., Figure 4(a): with blocks of 1,024 nodes, the score falls slightly from \
        2 to 8 blocks.",
    "cdrw-figure-4b":
        "Fathi et al., Figure 4(b): on 8,192 nodes, the same numbers of blocks score higher, \
        being larger.",
    "cdrw-delta":
        "Fathi et al., Algorithm 1: with δ set to the graph's conductance, the walk stops on \
        its block.",
    "cdrw-theorem-5":
        "Fathi et al., Theorem 5: one block takes O(log⁴ n) rounds, and Õ(m) messages.",
    "cdrw-theorem-6":
        "Fathi et al., Theorem 6 and conclusion: r blocks take r times as long as one, and a \
        known r lets them be found in parallel.",
    "k-machine":
        "Fathi et al., Section III-B: CDRW's rounds on k machines fall like k^−2 on sparse \
        graphs, and like k^−1 in general.",
    "cycle-rounds":
        "Chatterjee et al., Theorems 1, 10 and 17: at δ = ½, DHC1, DHC2 and Upcast take Õ(√n) \
        rounds, where DRA takes Õ(n).",
    "cycle-theorem-10":
        "Chatterjee et al., Theorem 10: with n^(1 − δ) classes, DHC2 takes Õ(n^δ) steps.",
    "cycle-theorem-2":
        "Chatterjee et al., Theorem 2: at p = 86 ln n / n, DRA needs at most 7n ln n steps.",
    "cycle-load":
        "Chatterjee et al., conclusion: Upcast is as fast as DHC2, but does not balance the \
        load.",
    "cycle-other-models":
        "Chatterjee et al., conclusion: the same ideas should work on G(n, M) and on random \
        regular graphs.",
    "cycle-k-machine":
        "Chatterjee et al., conclusion: the fully distributed algorithms should give \
        efficient ones on k machines.",
    "dynamic-table-1":
        "Clementi et al., Table 1: with p = 5/n, at least 98 of 100 trials are exact in the \
        listed steps.",
    "dynamic-table-1-large":
        "Clementi et al., Table 1: the same from n = 640,000 on.",
    "dynamic-table-2":
        "Clementi et al., Table 2: with p from 1/n to 9/n, at least 98 of 100 trials are \
        exact in the listed steps.",
    "dynamic-table-2-large":
        "Clementi et al., Table 2: the same from n = 640,000 on.",
    "dynamic-table-3":
        "Clementi et al., Table 3: with p from 0 to log n / n, at least 98 of 100 trials are \
        exact in the listed steps.",
    "dynamic-table-3-large":
        "Clementi et al., Table 3: the same from n = 640,000 on.",
    "dynamic-fixed-steps":
        "Not in the paper: the steps, fixed in advance, that label propagation needs with a \
        memory and without one.",
    "dynamic-markovian":
        "Clementi et al., Appendix A: on an edge-Markovian graph the protocol works if it \
        waits for the slower kind of edge to mix.",
    "near-clique-claim-1":
        "Brakerski and Patt-Shamir, Claim 1: shingles cannot find the clique in a certain \
        family of graphs.",
    "near-clique-share":
        "Brakerski and Patt-Shamir, Theorem 2.1: one sample finds a near-clique with constant \
        probability, if it is large enough for the planted share.",
    "near-clique-boosting":
        "Brakerski and Patt-Shamir, Section 4.1: λ repetitions with one decision fail with \
        probability (1 − r)^λ.",
    "near-clique-rounds":
        "Brakerski and Patt-Shamir, Corollary 2.2: for a planted share that is constant, the \
        rounds do not grow with n.",
};
