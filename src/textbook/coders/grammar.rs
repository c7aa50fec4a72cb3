//! Sequitur's grammar (Nevill-Manning and Witten, 1997), built a letter at a time in linear time.
//!
//! Each letter is appended to the start rule, and then two promises are restored:
//!
//! - No digram, which is two symbols side by side, occurs twice. A repeat becomes a rule.
//! - Every rule is used at least twice. One that is not is put back in the place of its only use.
//!
//! Each rule's body is a ring of linked nodes with a head, and a table says where every digram is, so
//! each repair takes constant time. Count the symbols in all the bodies, less a half for each rule: a
//! letter adds one to that, and a repair takes away at least a half. So there are at most two repairs
//! for each letter. `sequitur.rs` sends the result.

use std::collections::hash_map::Entry;

use foldhash::HashMap;

/// A place in the list of nodes. A rule goes by that of its head.
pub(crate) type Id = u32;

pub(crate) const START: Id = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Symbol {
    Letter(u8),
    Rule(Id),
}

/// A repair that has just been made.
#[derive(Clone, Copy)]
pub(crate) enum Repair {
    /// A digram came twice, and is now this rule.
    Made(Id),
    /// A digram came that was the whole body of this rule.
    Reused(Id),
    /// This rule had one use left, and is gone.
    Dropped(Id),
}

#[derive(Clone, Copy)]
enum Content {
    Symbol(Symbol),
    Head { uses: u32 },
    Free,
}

#[derive(Clone, Copy)]
struct Node {
    content: Content,
    before: Id,
    after: Id,
}

pub(crate) struct Grammar {
    nodes: Vec<Node>,
    free: Vec<Id>,
    /// The first node of each digram.
    digrams: HashMap<u64, Id>,
    /// Nodes that may start a digram which the table has not heard of.
    unchecked: Vec<Id>,
}

impl Grammar {
    pub(crate) fn new() -> Self {
        let nodes = vec![Node { content: Content::Head { uses: 0 }, before: START, after: START }];
        Self { nodes, free: Vec::new(), digrams: HashMap::default(), unchecked: Vec::new() }
    }

    pub(crate) fn body(&self, rule: Id) -> impl Iterator<Item = Symbol> {
        std::iter::successors(Some(self.after(rule)), |&id| Some(self.after(id)))
            .map_while(|id| self.symbol(id))
    }

    /// Appends a letter. `watch` sees the grammar then, and again after each repair.
    pub(crate) fn push(&mut self, letter: u8, watch: &mut impl FnMut(&Self, Option<Repair>)) {
        self.unchecked.push(self.before(START));
        self.insert_after(self.before(START), Symbol::Letter(letter));
        watch(self, None);
        while let Some(id) = self.unchecked.pop() {
            if let Some(twin) = self.twin_of(id) {
                let rule = self.replace_twins(id, twin, watch);
                // The digram is now in one place and not two, so a rule within it has lost a use.
                for id in [self.after(rule), self.before(rule)] {
                    self.drop_if_used_once(id, watch);
                }
            }
        }
    }

    /// Another place where the digram at `id` occurs. If there is none, the table learns this one.
    fn twin_of(&mut self, id: Id) -> Option<Id> {
        let other = match self.digrams.entry(self.digram(id)?) {
            Entry::Occupied(entry) => *entry.get(),
            Entry::Vacant(entry) => *entry.insert(id),
        };
        // In `aaa` the two digrams overlap, and cannot both be replaced.
        (![self.before(id), id, self.after(id)].contains(&other)).then_some(other)
    }

    /// Returns the rule whose body the digram now is.
    fn replace_twins(
        &mut self,
        new: Id,
        old: Id,
        watch: &mut impl FnMut(&Self, Option<Repair>),
    ) -> Id {
        let is_whole_body =
            self.before(old) == self.after(self.after(old)) && self.before(old) != START;
        if is_whole_body {
            let rule = self.before(old);
            self.replace(new, rule);
            watch(self, Some(Repair::Reused(rule)));
            return rule;
        }
        let rule = self.allocate(Content::Head { uses: 0 });
        for symbol in [old, self.after(old)].map(|id| self.symbol(id)).into_iter().flatten() {
            self.insert_after(self.before(rule), symbol);
        }
        // The last is checked first, so that the table has the old place's digrams before the new one's.
        self.replace(new, rule);
        self.replace(old, rule);
        self.unchecked.push(self.after(rule));
        watch(self, Some(Repair::Made(rule)));
        rule
    }

    /// Puts a use of `rule` in the place of the digram at `id`.
    fn replace(&mut self, id: Id, rule: Id) {
        let before = self.before(id);
        self.remove(self.after(id));
        self.remove(id);
        let id = self.insert_after(before, Symbol::Rule(rule));
        self.unchecked.extend([id, before]);
    }

    /// If the symbol at `id` is the last use of a rule, moves the rule's body there.
    fn drop_if_used_once(&mut self, id: Id, watch: &mut impl FnMut(&Self, Option<Repair>)) {
        let Some(Symbol::Rule(rule)) = self.symbol(id) else { return };
        let Node { content: Content::Head { uses: 1 }, after: first, before: last } =
            self.node(rule)
        else {
            return;
        };
        let (before, after) = (self.before(id), self.after(id));
        self.remove(id);
        self.link(before, first);
        self.link(last, after);
        self.release(rule);
        self.unchecked.extend([last, before]);
        watch(self, Some(Repair::Dropped(rule)));
    }
}

/// The linked lists, which keep the table of digrams and the rules' uses true as they change.
impl Grammar {
    fn node(&self, id: Id) -> Node {
        self.nodes[id as usize]
    }

    fn before(&self, id: Id) -> Id {
        self.node(id).before
    }

    fn after(&self, id: Id) -> Id {
        self.node(id).after
    }

    fn symbol(&self, id: Id) -> Option<Symbol> {
        let Content::Symbol(symbol) = self.node(id).content else { return None };
        Some(symbol)
    }

    /// The symbols at `id` and after it as one number, unless either is a head.
    fn digram(&self, id: Id) -> Option<u64> {
        let number = |id| match self.symbol(id)? {
            Symbol::Letter(letter) => Some(u64::from(letter)),
            Symbol::Rule(rule) => Some(256 + u64::from(rule)),
        };
        Some(number(id)? << 32 | number(self.after(id))?)
    }

    fn insert_after(&mut self, before: Id, symbol: Symbol) -> Id {
        let (id, after) = (self.allocate(Content::Symbol(symbol)), self.after(before));
        self.link(before, id);
        self.link(id, after);
        self.add_uses(Some(symbol), 1);
        id
    }

    fn remove(&mut self, id: Id) {
        let Node { before, after, .. } = self.node(id);
        self.forget(before);
        self.forget(id);
        self.link(before, after);
        self.add_uses(self.symbol(id), -1);
        self.release(id);
    }

    /// Takes the digram at `id` out of the table. One that overlapped it may now have to go in.
    fn forget(&mut self, id: Id) {
        if let Some(Entry::Occupied(entry)) =
            self.digram(id).map(|digram| self.digrams.entry(digram))
            && *entry.get() == id
        {
            entry.remove();
            if self.symbol(id) == self.symbol(self.after(id)) {
                self.unchecked.extend([self.before(id), self.after(id)]);
            }
        }
    }

    fn add_uses(&mut self, symbol: Option<Symbol>, more: i32) {
        if let Some(Symbol::Rule(rule)) = symbol
            && let Content::Head { uses } = &mut self.nodes[rule as usize].content
        {
            *uses = uses.wrapping_add_signed(more);
        }
    }

    fn link(&mut self, before: Id, after: Id) {
        self.nodes[before as usize].after = after;
        self.nodes[after as usize].before = before;
    }

    /// A new node, which is a ring of one.
    fn allocate(&mut self, content: Content) -> Id {
        let id = self.free.pop().unwrap_or(self.nodes.len() as Id);
        let node = Node { content, before: id, after: id };
        match self.nodes.get_mut(id as usize) {
            Some(slot) => *slot = node,
            None => self.nodes.push(node),
        }
        id
    }

    fn release(&mut self, id: Id) {
        self.nodes[id as usize].content = Content::Free;
        self.free.push(id);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::base::testing::seeded;

    proptest! {
        #![proptest_config(seeded(3000))]

        #[test]
        fn no_digram_occurs_twice_and_every_rule_is_used_twice(
            letters in 1..4u8,
            text in proptest::collection::vec(any::<u8>(), 0..300),
        ) {
            let mut grammar = Grammar::new();
            text.iter().for_each(|letter| grammar.push(letter % letters, &mut |_, _| {}));
            let (mut rules, mut uses, mut places) = (vec![START], HashMap::default(), HashMap::default());
            while let Some(rule) = rules.pop() {
                let body: Vec<_> = grammar.body(rule).collect();
                prop_assert!(rule == START || body.len() >= 2);
                for (at, pair) in body.windows(2).enumerate() {
                    let (first_rule, first_at) = *places.entry(pair.to_vec()).or_insert((rule, at));
                    prop_assert!(first_rule == rule && at - first_at <= 1, "{pair:?} occurs twice");
                }
                for symbol in body {
                    if let Symbol::Rule(used) = symbol {
                        let count = uses.entry(used).or_insert(0);
                        *count += 1;
                        rules.extend((*count == 1).then_some(used));
                    }
                }
            }
            prop_assert!(uses.values().all(|&count| count >= 2));
        }
    }
}
