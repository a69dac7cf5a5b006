//! A seed names an instance for good. If this fails after a change to a family or a dependency,
//! undo the change: stored configs would silently mean other instances.

use fewtypes::Instance;
use fewtypes_generators::Family;

use crate::spec;

/// FNV-1a over the machine counts and all costs.
fn hash(instance: &Instance) -> u64 {
    let counts = instance.types().iter().map(|kind| kind.machines as u64);
    let costs = (0..instance.jobs()).flat_map(|job| {
        (0..instance.types().len())
            .flat_map(move |kind| instance.cost(job, kind).unwrap_or(&[u64::MAX]).iter().copied())
    });
    let bytes = counts.chain(costs).flat_map(u64::to_le_bytes);
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}

const GOLDEN: &str = "\
cpu-gpu a29536d96414fa97 8afa59835a55cab5
uniform 97b6c526f45d6082 319a0bd33def5b9c
correlated a8ea9f9e039c9ea0 6631713f54d92c06
large-small 210ed9ae959842eb 758dd063d68d9cda
lpt-worst c85213fe734e8af1 12ec7a89182f44ce
heavy-tail 437bb64732c6d278 614daba60151d59e
planted 881ce873db277551 4f6da4c56ad2bba2
equal-jobs 4501ac498b0cc1ca 095f13bd761482ea
";

#[test]
fn seeds_give_the_recorded_instances() {
    let line = |family: &Family| {
        let [typed, plain] =
            [([2000, 50, 3, 2], 1), ([30, 7, 1, 1], u64::MAX)].map(|(sizes, seed)| {
                hash(&spec(family.name(), sizes, seed).generate().unwrap().instance)
            });
        format!("{family} {typed:016x} {plain:016x}\n")
    };
    let found: String = Family::all().iter().map(line).collect();
    assert!(found == GOLDEN, "the hashes are now:\n{found}");
}

#[test]
fn another_seed_gives_another_instance() {
    for family in Family::all() {
        let of =
            |seed| hash(&spec(family.name(), [60, 9, 3, 2], seed).generate().unwrap().instance);
        assert_ne!(of(1), of(2), "{family}");
    }
}
