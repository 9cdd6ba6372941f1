//! The papers' claims, each with the sweep in `examples/sweeps` that tests it.

pub(crate) struct Experiment {
    /// That of its file.
    pub name: &'static str,
    pub claim: &'static str,
    /// What the plot shows if the paper is right.
    pub expected: &'static str,
    /// The query of that plot.
    pub plot: &'static str,
    pub request_json: &'static str,
}

macro_rules! experiments {
    ($($name:literal { claim: $claim:literal, expected: $expected:literal, plot: $plot:literal, })*) => {
        &[$(Experiment {
            name: $name,
            claim: $claim,
            expected: $expected,
            plot: $plot,
            request_json: include_str!(concat!("../../examples/sweeps/", $name, ".json")),
        }),*]
    };
}

pub(crate) static EXPERIMENTS: &[Experiment] = experiments! {
    "cdrw-figure-2" {
        claim: "Fathi et al., Figure 2: CDRW finds G(n, p) to be one community from n = 2^10 on.",
        expected: "An F-score of 1 from n = 1,024 on.",
        plot: "x=n&y=f_score&reference=1",
    }
    "cdrw-figure-3" {
        claim: "Fathi et al., Figure 3: two sparse blocks score above 0.9 at q = 0.1/1024 and \
            0.6/1024.",
        expected: "An F-score above 0.9 at the two lowest q.",
        plot: "x=q&y=f_score&reference=0.9",
    }
    "cdrw-figure-4" {
        claim: "Fathi et al., Figure 4(a): with blocks of 1,024 nodes, the score falls slightly \
            from 2 to 8 blocks.",
        expected: "An F-score that falls slightly with the number of blocks.",
        plot: "x=blocks&y=f_score",
    }
    "cdrw-figure-4b" {
        claim: "Fathi et al., Figure 4(b): on 8,192 nodes, the same numbers of blocks score \
            higher, being larger.",
        expected: "F-scores above those of `cdrw-figure-4`.",
        plot: "x=blocks&y=f_score",
    }
    "cdrw-delta" {
        claim: "Fathi et al., Algorithm 1: with δ set to the graph's conductance, the walk stops \
            on its block.",
        expected: "An F-score of 1, which is a walk that stops on its block.",
        plot: "x=q&y=f_score&reference=1",
    }
    "cdrw-theorem-5" {
        claim: "Fathi et al., Theorem 5: one block takes O(log⁴ n) rounds, and Õ(m) messages.",
        expected: "With the binary search, rounds that grow at most like log⁴ n: 3.6 times from n = \
            256 to 2,048. \
            Only one block is asked for, so no trial counts as a success.",
        plot: "x=n&y=rounds_to_halt&log=xy",
    }
    "cdrw-theorem-6" {
        claim: "Fathi et al., Theorem 6 and conclusion: r blocks take r times as long as one, and \
            a known r lets them be found in parallel.",
        expected: "One by one, twice the rounds for twice the blocks. In parallel, about those of one \
            block.",
        plot: "x=blocks&y=rounds_to_halt&log=xy&slopes=1",
    }
    "k-machine" {
        claim: "Fathi et al., Section III-B: CDRW's rounds on k machines fall like k^−2 on sparse \
            graphs, and like k^−1 in general.",
        expected: "A slope from −2 to −1. Curves flatten at large k, since every round costs at least \
            1.",
        plot: "x=machines&y=machine_rounds&log=xy&slopes=-2,-1",
    }
    "cycle-rounds" {
        claim: "Chatterjee et al., Theorems 1, 10 and 17: at δ = ½, DHC1, DHC2 and Upcast take \
            Õ(√n) rounds, where DRA takes Õ(n).",
        expected: "Up to logarithms, a slope of 1 for DRA and of ½ for the others.",
        plot: "x=n&y=rounds_to_halt&series=algorithm,variant&log=xy&slopes=0.5,1",
    }
    "cycle-theorem-10" {
        claim: "Chatterjee et al., Theorem 10: with n^(1 − δ) classes, DHC2 takes Õ(n^δ) steps.",
        expected: "Up to logarithms, a slope of δ.",
        plot: "x=n&y=rounds_to_halt&log=xy&slopes=0.5,0.75,1",
    }
    "cycle-theorem-2" {
        claim: "Chatterjee et al., Theorem 2: at p = 86 ln n / n, DRA needs at most 7n ln n steps.",
        expected: "At most 26,867 steps at n = 600, 59,557 at 1,200 and 130,758 at 2,400.",
        plot: "x=n&y=steps&log=xy",
    }
    "cycle-load" {
        claim: "Chatterjee et al., conclusion: Upcast is as fast as DHC2, but does not balance the \
            load.",
        expected: "More messages at Upcast's busiest node than at DHC2's.",
        plot: "x=n&y=max_node_messages&series=algorithm&log=xy",
    }
    "cycle-other-models" {
        claim: "Chatterjee et al., conclusion: the same ideas should work on G(n, M) and on random \
            regular graphs.",
        expected: "It gives no figure. The three models should take about the same rounds.",
        plot: "x=n&y=rounds_to_halt&series=model",
    }
    "cycle-k-machine" {
        claim: "Chatterjee et al., conclusion: the fully distributed algorithms should give \
            efficient ones on k machines.",
        expected: "It gives no figure. The rounds should fall as machines are added.",
        plot: "x=machines&y=machine_rounds&log=xy",
    }
    "dynamic-table-1" {
        claim: "Clementi et al., Table 1: with p = 5/n, at least 98 of 100 trials are exact in the \
            listed steps.",
        expected: "A success rate of at least 0.98 at every n.",
        plot: "x=n&y=success_rate&reference=0.98",
    }
    "dynamic-table-1-large" {
        claim: "Clementi et al., Table 1: the same from n = 640,000 on.",
        expected: "A success rate of 1 at every n.",
        plot: "x=n&y=success_rate&reference=1",
    }
    "dynamic-table-2" {
        claim: "Clementi et al., Table 2: with p from 1/n to 9/n, at least 98 of 100 trials are \
            exact in the listed steps.",
        expected: "A success rate of at least 0.98 at every n.",
        plot: "x=n&y=success_rate&reference=0.98",
    }
    "dynamic-table-2-large" {
        claim: "Clementi et al., Table 2: the same from n = 640,000 on.",
        expected: "A success rate of 1 at every n.",
        plot: "x=n&y=success_rate&reference=1",
    }
    "dynamic-table-3" {
        claim: "Clementi et al., Table 3: with p from 0 to log n / n, at least 98 of 100 trials \
            are exact in the listed steps.",
        expected: "A success rate of at least 0.98 at every n.",
        plot: "x=n&y=success_rate&reference=0.98",
    }
    "dynamic-table-3-large" {
        claim: "Clementi et al., Table 3: the same from n = 640,000 on.",
        expected: "A success rate of 1 at every n.",
        plot: "x=n&y=success_rate&reference=1",
    }
    "dynamic-fixed-steps" {
        claim: "Not in the paper: the steps, fixed in advance, that label propagation needs with a \
            memory and without one.",
        expected: "It gives no figure. Its own protocol is exact in at least 98 of 100 trials.",
        plot: "x=steps&y=success_rate&reference=0.98",
    }
    "dynamic-markovian" {
        claim: "Clementi et al., Appendix A: on an edge-Markovian graph the protocol works if it \
            waits for the slower kind of edge to mix.",
        expected: "It gives no figure. Nearly all trials that wait should be exact.",
        plot: "x=death&y=success_rate",
    }
    "near-clique-claim-1" {
        claim: "Brakerski and Patt-Shamir, Claim 1: shingles cannot find the clique in a certain \
            family of graphs.",
        expected: "A success rate of 0 for `shingles`.",
        plot: "x=n&y=success_rate",
    }
    "near-clique-share" {
        claim: "Brakerski and Patt-Shamir, Theorem 2.1: one sample finds a near-clique with \
            constant probability, if it is large enough for the planted share.",
        expected: "A success rate that stays above 0 once the sample is large enough for the planted \
            size, of 500 nodes.",
        plot: "x=size&y=success_rate",
    }
    "near-clique-boosting" {
        claim: "Brakerski and Patt-Shamir, Section 4.1: λ repetitions with one decision fail with \
            probability (1 − r)^λ.",
        expected: "1 − (1 − r)^λ, where r is the rate of one repetition. For r = 0.4 that is 0.64, \
            0.87 and 0.98 at λ = 2, 4 and 8. A rate from 40 trials may be off by 0.15.",
        plot: "x=repetitions&y=success_rate",
    }
    "near-clique-rounds" {
        claim: "Brakerski and Patt-Shamir, Corollary 2.2: for a planted share that is constant, \
            the rounds do not grow with n.",
        expected: "A nearly flat curve: it rises by a sixth while n grows 16-fold, as ids take more of \
            each message. The dashed line at 0 gives its scale.",
        plot: "x=n&y=rounds_to_halt&log=x&reference=0",
    }
};
