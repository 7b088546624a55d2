(** * Chasing Positive Bodies: the definitions and the statements

    This file has no proofs, and Theorems.v proves every statement in it.

    Everything counts from 0: the coordinates are i < n, and round t < T takes the point from
    [x t] to [x (S t)], where [S t] is t + 1. [Rlt_dec a b] and [Rle_dec a b] test a < b and a ≤ b.
    Coq gives a / 0 and ln 0 a value, but no statement depends on those values. *)

From Coq Require Import QArith.
From Coq Require Export Reals List.
Open Scope R_scope.

Definition vector := nat -> R.

Fixpoint sum (m : nat) (f : nat -> R) : R :=
  match m with O => 0 | S j => sum j f + f j end.

(** The largest of 0 and f 0, ..., f (m - 1). *)
Fixpoint largest (m : nat) (f : nat -> R) : R :=
  match m with O => 0 | S j => Rmax (largest j f) (f j) end.

Notation "∑ i < m , e" := (sum m (fun i => e)) (at level 45, i name, m at level 9, e at level 45).
Notation "∀ i < m , P" := (forall i : nat, (i < m)%nat -> P) (at level 200, i name, m at level 9).

(** The sum of f t over s ≤ t < e. *)
Definition sum_between (s e : nat) (f : nat -> R) := ∑ t < e, (if s <=? t then f t else 0).

(** ** The problem and the algorithm (Sections 2 to 3.2) *)

(** The dimension, the weights, the slack of packing rows, and a bound on covering rows' sparsity.
    The fields of a [Class] are read from the setting, run or instance that is in scope. *)
Class setting := {
  n : nat;  w : vector;  ε : R;  d : R;
  w_positive : ∀ i < n, 0 < w i;
  ε_range : 0 < ε <= 1;
  d_range : 1 <= d }.

(** The rows c·x ≥ 1, p·x ≤ 1, and xᵢ = 0 for each pinned i. *)
Inductive row := Cover (c : vector) | Pack (p : vector) | Zero (pinned : nat -> bool).

(** A row's c, its p, and whether it pins i. A row of another kind has zeros there. *)
Definition cover_part r : vector := match r with Cover c => c | _ => fun _ => 0 end.
Definition pack_part r : vector := match r with Pack p => p | _ => fun _ => 0 end.
Definition pins r i : bool := match r with Zero pinned => pinned i | _ => false end.

(** The dot product, over the setting's n coordinates. *)
Notation "a · b" := (∑ i < n, a i * b i) (at level 35).

Section Problem.
  Context `{setting}.

  Definition nonneg (v : vector) := ∀ i < n, 0 <= v i.

  (** dᵗ, the number of non-zeros, and the shift x̂ᵢ − xᵢ of program (I). *)
  Definition sparsity (c : vector) := ∑ i < n, (if Rlt_dec 0 (c i) then 1 else 0).
  Definition shift (c : vector) i := ε / (4 * sparsity c * c i).

  (** The rows that the algorithm accepts. *)
  Definition valid r :=
    match r with Cover c => nonneg c /\ 1 <= sparsity c <= d | Pack p => nonneg p | _ => True end.

  (** The point v meets the row r, where a packing row allows up to [level]. *)
  Definition meets (level : R) (v : vector) r :=
    match r with
    | Cover c => 1 <= c · v
    | Pack p => p · v <= level
    | Zero pinned => ∀ i < n, pinned i = true -> v i = 0
    end.

  (** [step_with shift x x' r y z]: at x, the algorithm with that shift answers the row r with x'
      and the multipliers y, z. *)
  Inductive step_with (shift : vector -> vector) (x x' : vector) : row -> R -> R -> Prop :=
  | resting r : meets (1 + ε) x r -> (∀ i < n, x' i = x i) -> step_with shift x x' r 0 0
  | covering c y :
      c · x < 1 -> 0 <= y -> nonneg x' -> (∀ i < n, c i = 0 -> x' i = x i) ->
      c · x' = 1 ->                                                                  (* (3.1) *)
      (∀ i < n, 0 < c i ->
         w i * ln ((x' i + shift c i) / (x i + shift c i)) = c i * y) ->             (* (3.2) *)
      step_with shift x x' (Cover c) y 0
  | packing p z :
      1 + ε < p · x -> 0 <= z ->
      p · x' = 1 + ε ->                                                              (* (3.3) *)
      (∀ i < n, x' i = x i * exp (- (p i * z / w i))) ->                             (* (3.4) *)
      step_with shift x x' (Pack p) 0 z
  | zeroing (pinned : nat -> bool) :
      (∀ i < n, x' i = if pinned i then 0 else x i) -> step_with shift x x' (Zero pinned) 0 0.

  (** The upward and the total movement of one move, and of the first m moves of a path. A path
      starts at the origin and stays non-negative. *)
  Definition rise (v v' : vector) := ∑ i < n, w i * Rmax 0 (v' i - v i).
  Definition distance (v v' : vector) := ∑ i < n, w i * Rabs (v' i - v i).
  Definition path (u : nat -> vector) m := (∀ i < n, u O i = 0) /\ ∀ t < m, nonneg (u (S t)).
  Definition upward (u : nat -> vector) m := ∑ t < m, rise (u t) (u (S t)).
  Definition total (u : nat -> vector) m := ∑ t < m, distance (u t) (u (S t)).

  (** A feasible plan for the first m rows of an input. *)
  Definition plan_for m (input : nat -> row) u := path u m /\ ∀ t < m, meets 1 (u (S t)) (input t).

  (** The paper's factor of Lemma 3.5, its A of Section 3.4 and its ratio; and then ours. *)
  Definition k := (2 + ε) * (1 + ε) / ε.
  Definition A₂ := ln (1 + 40 * d ^ 2 / ε ^ 2).
  Definition ρ := k * A₂.
  Definition k_star := 5 * (4 + ε) * (1 + ε) / (ε * (13 - 2 * ε)).
  Definition A_star := ln (1 + 40 * d / ε ^ 2).
  Definition ρ_star := k_star * A_star.

  (** The potential between a plan's point u and the algorithm's point x. *)
  Definition K := 10 / ε.
  Definition η := ε / (4 * d).
  Definition φ (u x : R) := if Rlt_dec 0 u then u * Rmax 0 (ln ((K + η) * u / (x + η * u))) else 0.
  Definition Φ (u x : vector) := ∑ i < n, w i * φ (u i) (x i).
End Problem.

(** A step of the paper's algorithm. *)
Notation step := (step_with shift).

(** A run: T rows, each answered by a step, from the origin. Y is [sum T y] and Z is [sum T z]. *)
Class run `{setting} := {
  T : nat;  rows : nat -> row;  x : nat -> vector;  y : nat -> R;  z : nat -> R;
  rows_valid : ∀ t < T, valid (rows t);
  x_starts : ∀ i < n, x O i = 0;
  x_steps : ∀ t < T, step (x t) (x (S t)) (rows t) (y t) (z t) }.

(** ** The programs (P) and (D), and the fitted duals (Sections 3.2 to 3.4) *)

Section Duals.
  Context `{run}.

  (** cᵗ and pᵗ, which are 0 in a round of another kind, and the upward movement M. *)
  Definition c t := cover_part (rows t).
  Definition p t := pack_part (rows t).
  Definition M := upward x T.

  (** OPT is the least [upward u T] of a plan. *)
  Definition plan := plan_for T rows.

  (** Only a covering row has a y, and only a packing row has a z. *)
  Definition multipliers r (y z : R) :=
    match r with
    | Cover _ => 0 <= y /\ z = 0 | Pack _ => y = 0 /\ 0 <= z | Zero _ => y = 0 /\ z = 0
    end.

  (** (D). The paper has a last r of 0; lowering [r T] to 0 only adds slack. *)
  Record dual := { y_bar : nat -> R;  z_bar : nat -> R;  r_bar : nat -> vector }.
  Definition objective (D : dual) := sum T (y_bar D) - sum T (z_bar D).
  Definition dual_feasible (D : dual) :=
    (∀ t < T, multipliers (rows t) (y_bar D t) (z_bar D t)) /\
    (∀ t < (S T), ∀ i < n, 0 <= r_bar D t i <= w i) /\
    (∀ t < T, ∀ i < n, pins (rows t) i = false ->
       c t i * y_bar D t - p t i * z_bar D t <= r_bar D t i - r_bar D (S t) i).

  (** The aspect ratio Δ, and the warm-up dual (3.5). *)
  Definition c_max i := largest T (fun t => c t i).
  Definition Δ := Rmax 1 (largest n (fun i => largest T (fun t =>
    if Rlt_dec 0 (c t i) then c_max i / c t i else 0))).
  Definition A₁ := ln (1 + 4 * d * Δ / ε).
  Definition warmup := {|
    y_bar t := y t / A₁;  z_bar t := z t / A₁;
    r_bar t i := w i * (1 - ln (1 + 4 * d * c_max i * x t i / ε) / A₁) |}.

  (** Algorithm 1, at round l, where v is ỹ so far. [spend] is its while loop for coordinate i:
      it visits the rounds below m, latest first, with the budget B, and gives each τ its Δỹᵢ^τ.
      Once B is 0, so is every further Δỹᵢ^τ. *)
  Definition cutoff l i := 10 * sparsity (c l) * c l i / ε.
  Definition candidate l (v : nat -> R) i τ : bool :=
    if Rle_dec (cutoff l i) (c τ i) then if Rlt_dec 0 (v τ) then true else false else false.
  Fixpoint spend l v i (B : R) (m τ : nat) : R :=
    match m with
    | O => 0
    | S latest =>
        let taken := if candidate l v i latest then Rmin (v latest) (B / c latest i) else 0 in
        if τ =? latest then taken else spend l v i (B - c latest i * taken) latest τ
    end.
  Definition decrease l v i τ := if Rlt_dec 0 (c l i) then spend l v i (c l i * y l) l τ else 0.

  (** ỹ after the first m rounds, and at the end. *)
  Fixpoint ỹ_after (m τ : nat) : R :=
    match m with
    | O => 0
    | S l => if τ =? l then y l else ỹ_after l τ - largest n (fun i => decrease l (ỹ_after l) i τ)
    end.
  Definition ỹ := ỹ_after T.

  (** The dual of Section 3.4: v, which is ỹ there, and z with the least r, all divided by A. That
      r is found backwards from 0, with m rounds left, and a zero row for i starts it again. *)
  Definition load (v : nat -> R) i t := c t i * v t - p t i * z t.
  Fixpoint least_r v i (m t : nat) : R :=
    match m with
    | O => 0
    | S m' => if pins (rows t) i then 0 else Rmax 0 (load v i t + least_r v i m' (S t))
    end.
  Definition scaled v (A : R) :=
    {| y_bar t := v t / A;  z_bar t := z t / A;  r_bar t i := least_r v i (T - t) t / A |}.
  Definition refined := scaled ỹ A₂.

  (** The rounds s ≤ t < e belong to the run, and none is a zero row for i. *)
  Definition interval i s e :=
    (s <= e <= T)%nat /\ forall t, (s <= t < e)%nat -> pins (rows t) i = false.
End Duals.

(** ** Bodies and boxes (Appendices A and F) *)

(** N bodies, each a list of rows, and an upper bound bᵢ on some of the coordinates. *)
Class instance `{setting} := {
  N : nat;  body : nat -> list row;  box : nat -> option R;
  body_nonneg : ∀ s < N, forall r, In r (body s) -> nonneg (cover_part r) /\ nonneg (pack_part r);
  box_nonneg : ∀ i < n, forall b, box i = Some b -> 0 <= b }.

Section Bodies.
  Context {Setting : setting} {Instance : instance}.

  (** A point in the box that meets body s, and a path that does so at every step. With the
      level 1, that path is a feasible plan for the bodies. *)
  Definition inside level s (v : vector) :=
    (∀ i < n, forall b, box i = Some b -> v i <= b) /\ forall r, In r (body s) -> meets level v r.
  Definition stays_inside level u := path u N /\ ∀ s < N, inside level s (u (S s)).

  (** Appendix A runs the algorithm with ε = δ/20, and reports its point scaled and clipped. *)
  Definition δ := 20 * ε.
  Definition report (v : vector) i :=
    match box i with Some b => Rmin (v i / (1 - δ / 10)) b | None => v i / (1 - δ / 10) end.

  (** Appendix F, among the rows L and at the point v. A pinned coordinate has the bound 0. The
      set S holds the coordinates that have reached their bound, which [reached] then gives.
      [derived] is the covering row a without S, divided by what S leaves of its right side. *)
  Definition bound (L : list row) i := if existsb (fun r => pins r i) L then Some 0 else box i.
  Definition reached L (v : vector) i : option R :=
    match bound L i with
    | Some b => if Rle_dec b (v i / (1 - δ / 10)) then Some b else None
    | None => None
    end.
  Definition remainder L v (a : vector) :=
    1 - ∑ i < n, match reached L v i with Some b => a i * b | None => 0 end.
  Definition derived L v (a : vector) i :=
    match reached L v i with Some _ => 0 | None => a i / remainder L v a end.

  (** The rows that may be fed: those violated by more than δ/10. *)
  Inductive violated (L : list row) (v : vector) : row -> Prop :=
  | short a : In (Cover a) L -> 0 < remainder L v a -> derived L v a · v < 1 - δ / 10 ->
      violated L v (Cover (derived L v a))
  | over a : In (Pack a) L -> 1 + δ / 10 < a · v -> violated L v (Pack a).

  (** A run spends its rounds [first s ≤ t < first (S s)] on body s. [known t] lists the rows of
      that body that are known in round t: all of them, unless an oracle reveals them. *)
  Context {Run : run} (first : nat -> nat) (known : nat -> list row).
  Definition schedule := first O = O /\ first N = T /\ ∀ s < N, (first s <= first (S s))%nat.
  Definition during s t := (first s <= t < first (S s))%nat.

  (** Section 3 alone chases bodies with no box, if they have one row each or only covering rows.
      Each row is fed once, however long it lasts. *)
  Definition direct :=
    schedule /\ (∀ i < n, box i = None) /\
    (∀ s < N, forall t, during s t -> In (rows t) (body s)) /\
    (∀ s < N, forall r, In r (body s) -> exists t, (t < first (S s))%nat /\ rows t = r /\
       (S t = first (S s) \/ ∀ τ < T, exists a, rows τ = Cover a)).

  (** Appendix A feeds zero rows and violated rows, in any order ... *)
  Definition feeds :=
    δ <= 1 /\ schedule /\
    ∀ s < N, forall t, during s t -> incl (known t) (body s) /\
      (violated (known t) (x t) (rows t) \/ exists a, rows t = Zero a /\ In (Zero a) (body s)).

  (** ... until no row is violated, and each zero row has been fed and known ever since. *)
  Definition settled s :=
    (forall r, ~ violated (body s) (x (first (S s))) r) /\
    forall a, In (Zero a) (body s) -> exists t, (t < first (S s))%nat /\ rows t = Zero a /\
      forall τ, (t < τ < first (S s))%nat -> In (Zero a) (known τ).
  Definition reduced := feeds /\ ∀ s < N, settled s.

  (** The paths that a direct run and a reduced run report. *)
  Definition seen s := x (first s).
  Definition reported s := report (x (first s)).
End Bodies.

(** ** The statements *)

Notation "'for_every_run' , P" := (forall (H : setting) (Run : run), P) (at level 200).

(** The upward movement is at most [ratio] · OPT for rows and for bodies chased directly, and at
    most [ratio] / (1 − δ/10) · OPT through Appendix A. With ρ, that factor is Q. *)
Definition competitive `{run} (ratio : R) :=
  (forall u, plan u -> M <= ratio * upward u T) /\
  forall (I : instance) first known u, stays_inside 1 u ->
    (direct first -> upward (seen first) N <= ratio * upward u N) /\
    (feeds first known -> upward (reported first) N <= ratio / (1 - δ / 10) * upward u N).

(** A value is at most OPT, both for the rows that were fed and for the bodies they came from. *)
Definition at_most_OPT `{run} (value : R) :=
  (forall u, plan u -> value <= upward u T) /\
  forall (I : instance) first known u, stays_inside 1 u ->
    direct first \/ feeds first known -> value <= upward u N.

(** ** A ratio from any potential, for any shift σ/(k cᵢ) *)

Section AnyPotential.
  Context {Setting : setting} (σ : R) (with_packing : bool).

  (** The path v answers the first m rows of an input, with σ in the place of the paper's ε/4. *)
  Definition shift_by (c : vector) i := σ / (sparsity c * c i).
  Definition run_with m (input : nat -> row) (v : nat -> vector) :=
    (∀ i < n, v O i = 0) /\
    ∀ t < m, valid (input t) /\ exists y z, step_with shift_by (v t) (v (S t)) (input t) y z.

  (** The inputs that a bound is about: all, or those with covering and zero rows alone. *)
  Definition allowed m (input : nat -> row) :=
    with_packing = false -> ∀ t < m, forall p, input t <> Pack p.

  (** M ≤ ratio · OPT with the shift σ. For σ = ε/4, that covers every [run], and so bodies too. *)
  Definition guarantees (ratio : R) :=
    (forall m input v u, allowed m input -> run_with m input v -> plan_for m input u ->
       upward v m <= ratio * upward u m) /\
    (σ = ε / 4 -> forall Run : run, allowed T rows -> competitive ratio).

  Context (λ : R) (h F : R -> R).

  (** This holds if h ≥ 0 never rises, and F(r) is its integral from r to ∞. *)
  Definition tail_integral :=
    (forall r, 0 <= r -> 0 <= h r /\ 0 <= F r) /\
    forall r s, 0 <= r < s -> (s - r) * h s <= F r - F s <= (s - r) * h r.

  (** h(rᵢ), where rᵢ = xᵢ/uᵢ compares the algorithm with the plan. It is 0 where uᵢ = 0. *)
  Definition h_at (u x : R) := if Rlt_dec 0 u then h (x / u) else 0.

  (** (P), which only packing rows need, and (C), for a row c that u meets and x does not. *)
  Definition condition_P := with_packing = true -> forall r, 0 <= r -> r * h r <= λ * (1 + ε).
  Definition condition_C :=
    forall c u x, valid (Cover c) -> nonneg u -> nonneg x -> c · x < 1 -> 1 <= c · u ->
      (1 + λ) * (c · x + σ) <=
      ∑ i < n, if Rlt_dec 0 (c i) then (c i * x i + σ / sparsity c) * h_at (u i) (x i) else 0.

  (** (C) for two coordinates alone, with the ratios r and s, where c·x = c·u = 1. *)
  Definition condition_pairs := forall r s, 0 <= r <= 1 -> 1 < s ->
    let X := s * (1 - r) / (s - r) in
    (1 + λ) * (1 + σ) <= (1 - X + σ / d) * h r + (X + σ / d) * h s.
End AnyPotential.

(** ** A potential as a finite certificate *)

(** The contents of a file in the format verichase-potential/1. [Q] is the type of rationals. *)
Record certificate := {
  its_d : Q;  its_ε : Q;  its_σ : Q;  its_packing : bool;
  its_λ : Q;  its_nodes : list Q;  its_h : list Q;  its_ratio : Q }.

Section Certificate.
  Context (C : certificate).
  Local Open Scope bool_scope.
  Local Open Scope Q_scope.
  Local Infix "<=?" := Qle_bool : Q_scope.
  Local Infix "=?" := Qeq_bool : Q_scope.
  Local Notation "a <? b" := (negb (b <=? a)) : Q_scope.
  Local Notation "'all' j < m , b" := (forallb (fun j => b) (seq 0 m))
    (at level 200, j name, m at level 9).

  (** The file's nodes are 1 to m here. Node 0 is r = 0, with the first h, and h is 0 after m. *)
  Definition node j := nth j (0 :: its_nodes C) 0.
  Definition value j := nth j (hd 0 (its_h C) :: its_h C) 0.

  (** The area of the first m trapezoids. [Qred] only cancels a fraction. *)
  Fixpoint area m :=
    match m with
    | O => 0
    | S j => Qred (area j + (value j - value (S j)) * (node j + node (S j)) / 2)
    end.

  (** The conditions of [confirm] in verichase/certificate/potential_checker.py. *)
  Definition accepted : bool :=
    let '(d, ε, σ, λ, r, h) := (its_d C, its_ε C, its_σ C, its_λ C, node, value) in
    let m := length (its_nodes C) in
    (0 <? σ) && (0 <=? λ) && Nat.eqb (length (its_h C)) m &&
    (all j < m, (r j <? r (S j)) && (h (S j) <=? h j)) &&
    existsb (fun j => r j =? 1) (seq 0 m) && (h m =? 0) &&
    (area m <=? its_ratio C) &&
    (if its_packing C then all j < (S m), r j * h j <=? λ * (1 + ε) else true) &&
    if d =? 1 then all j < m, if r j =? 1 then 1 + λ <=? h j else true
    else all i < m, all j < (S m),
      if (r i <=? 1) && (1 <? r j) then
        let X := r j * (1 - r i) / (r j - r i) in
        (1 + λ) * (1 + σ) <=? (1 - X) * h i + X * h j + σ / d * (h (S i) + h (S j))
      else true.
End Certificate.

(** Each of these is named after the claim of verichase that it states. *)
Module Claim.
  Definition theorem_1_1 := for_every_run, competitive ρ.
  Definition theorem_1_1_sharper := for_every_run, competitive ρ_star.

  Definition theorem_1_1_feasible := for_every_run,
    (path x T /\ ∀ t < T, meets (1 + ε) (x (S t)) (rows t)) /\
    forall (I : instance) first known,
      (direct first -> stays_inside (1 + ε) (seen first)) /\
      (reduced first known -> stays_inside (1 + δ) (reported first)).

  (** The last part is about y or ỹ with any divisor that is at least their worst load. *)
  Definition theorem_1_1_duality := for_every_run,
    at_most_OPT (objective warmup) /\ at_most_OPT (objective refined) /\
    forall v A, v = y \/ v = ỹ -> 0 < A -> (∀ t < T, ∀ i < n, least_r v i (T - t) t / w i <= A) ->
      at_most_OPT (objective (scaled v A)).

  (** From any u and x: Φ starts at 0, is never negative, and changes by this much in one move. *)
  Definition potential := forall (H : setting) u x, nonneg u -> nonneg x ->
    Φ (fun _ => 0) x = 0 /\ 0 <= Φ u x /\
    (forall u', nonneg u' -> Φ u' x - Φ u x <= A_star * rise u u') /\
    forall r x' y z, valid r -> meets 1 u r -> step x x' r y z ->
      match r with
      | Cover _ => Φ u x' - Φ u x <= - (1 - 1 / K) * y
      | Pack _ => Φ u x' - Φ u x <= z
      | Zero _ => Φ u x' - Φ u x = 0
      end.

  (** verichase checks the same inequalities along a run, and from arbitrary points. *)
  Definition potential_step := potential.

  Definition section_2 := forall (H : setting) u m, path u m ->
    total u m + w · u m = 2 * upward u m /\ upward u m <= total u m <= 2 * upward u m.

  Definition lemma_3_2 := for_every_run, dual_feasible warmup.
  Definition lemma_3_3 := for_every_run, ∀ t < T, rise (x t) (x (S t)) <= (1 + ε / 4) * y t.
  Definition lemma_3_4 := for_every_run, ∀ m < (S T), (1 + ε) * sum m z <= (1 + ε / 4) * sum m y.
  Definition lemma_3_5 := for_every_run,
    M <= k * (sum T y - sum T z) /\ M <= k * (sum T ỹ - sum T z).
  Definition theorem_3_1 := for_every_run, M <= k * A₁ * objective warmup.

  Definition eq_3_11 := for_every_run, ∀ i < n, forall s e, interval i s e ->
    sum_between s e (load ỹ i) <= w i * A₂.
  Definition eq_3_12 := for_every_run, (1 - ε / 10) * sum T y <= sum T ỹ.
  Definition eq_3_17 := for_every_run, ∀ l < T, ∀ i < n, 0 < c l i ->
    ∑ τ < l, decrease l (ỹ_after l) i τ <= ε / (10 * sparsity (c l)) * y l.
  Definition lemma_3_7 :=
    (for_every_run, ∀ t < T, 0 <= ỹ t <= y t) /\ eq_3_11 /\ eq_3_12 /\ eq_3_17.
  Definition lemma_3_8 := for_every_run, dual_feasible refined.

  (** [chosen] is the set S. As c is 0 in other rounds, only its covering rounds count. *)
  Definition lemma_3_9 := for_every_run, forall (chosen : nat -> bool), ∀ i < n, forall s e,
    interval i s e ->
    let θ := largest e (fun t => if andb (s <=? t) (chosen t) then c t i else 0) in
    sum_between s e (load (fun t => if chosen t then y t else 0) i)
      <= w i * ln (1 + 4 * d * θ * x e i / ε).
  Definition theorem_3_6 := for_every_run, M <= ρ * objective refined.

  Definition appendix_A := for_every_run, forall (I : instance) first known, reduced first known ->
    stays_inside (1 + 2 * δ / 9) (reported first).

  (** The run need not be finished. Each [exists i] says: at least the minimum over the row. *)
  Definition appendix_A_termination := for_every_run, forall (I : instance) first known,
    feeds first known ->
    let moved t := distance (x t) (x (S t)) in
    (∀ t < T, match rows t with
       | Cover a => exists i, (i < n)%nat /\ 0 < a i /\ δ / 10 * (w i / a i) <= moved t
       | Pack a => exists i, (i < n)%nat /\ 0 < a i /\ δ / 20 * (w i / a i) <= moved t
       | Zero _ => True
       end) /\
    forall u, stays_inside 1 u ->
      ∑ t < T, match rows t with Cover _ => moved t | _ => 0 end <= ρ * upward u N /\
      ∑ t < T, match rows t with Pack _ => moved t | _ => 0 end <= ρ * upward u N.

  Definition appendix_F := for_every_run, forall (I : instance) first known, reduced first known ->
    stays_inside (1 + 2 * δ / 9) (reported first) /\ upward (reported first) N <= M / (1 - δ / 10).
End Claim.

(** A ratio from a potential: for any h, then from pairs, and then from a certificate. *)
Module Ratio.
  Definition criterion := forall (H : setting) σ with_packing λ h F,
    0 < σ -> 0 <= λ -> tail_integral h F -> condition_P with_packing λ h -> condition_C σ λ h ->
    guarantees σ with_packing (F 0).

  Definition pairs_suffice := forall (H : setting) σ λ h F,
    0 < σ -> 0 <= λ -> tail_integral h F -> (exists s, 1 < s /\ h s = 0) ->
    condition_pairs σ λ h -> condition_C σ λ h.

  Definition one_entry_suffices := forall (H : setting) σ λ h F,
    0 < σ -> 0 <= λ -> tail_integral h F -> d = 1 -> 1 + λ <= h 1 -> condition_C σ λ h.

  (** [Q2R] turns a rational into a real. *)
  Definition certified_ratio := forall (H : setting) C,
    accepted C = true -> d = Q2R (its_d C) -> ε = Q2R (its_ε C) ->
    guarantees (Q2R (its_σ C)) (its_packing C) (Q2R (its_ratio C)).

  (** The statements are not empty: every valid input has a run with any shift, ... *)
  Definition shifted_run_exists := forall (H : setting) σ m input,
    0 < σ -> (∀ t < m, valid (input t)) -> exists v, run_with σ m input v.

  (** ... and a small certificate gives this bound, where ρ* is 32.5. *)
  Definition certified_example := for_every_run, d = 2 -> ε = 1 / 2 -> competitive 32.
End Ratio.

(** These are not claims of verichase. *)
Module Extra.
  Definition sharper_is_smaller := forall (H : setting), 0 < ρ_star <= 10 / 13 * ρ.

  (** (P) bounds each upward move by a variable l. *)
  Definition weak_duality := for_every_run, forall D u (l : nat -> vector),
    dual_feasible D -> plan u ->
    (∀ t < T, ∀ i < n, 0 <= l t i /\ u (S t) i - u t i <= l t i) ->
    objective D <= ∑ t < T, w · l t.

  (** Lemma 3.5 for any Ỹ, and with a smaller factor. *)
  Definition four_fifths_of_k := for_every_run, forall Ỹ, (1 - ε / 10) * sum T y <= Ỹ ->
    M <= 4 / 5 * k * (Ỹ - sum T z).

  (** The statements are not empty: every valid input has a run, ... *)
  Definition run_exists := forall (H : setting) m input, (∀ t < m, valid (input t)) ->
    exists Run : run, T = m /\ ∀ t < m, rows t = input t.

  (** ... every run chases its own rows directly, as bodies of one row each, ... *)
  Definition rows_are_bodies := for_every_run,
    exists I : instance, N = T /\ (∀ s < N, body s = rows s :: nil) /\ direct (fun s => s).

  (** ... and if no body is empty, Appendix A stops whatever the order, and has a finished run. *)
  Definition rounds_are_bounded := forall (H : setting) (I : instance) u, stays_inside 1 u ->
    exists most, forall (Run : run) first known, feeds first known ->
      ∑ t < T, match rows t with Zero _ => 0 | _ => 1 end <= most.
  Definition reduced_run_exists := forall (H : setting) (I : instance) u,
    stays_inside 1 u -> δ <= 1 -> (∀ s < N, forall r, In r (body s) -> valid r) ->
    exists (Run : run) first known, reduced first known.
End Extra.
