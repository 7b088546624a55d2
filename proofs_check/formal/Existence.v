(** * Every valid input has a run

    A row's activity is continuous in the multiplier, so it passes through the level. *)

From Verichase Require Export Movement.

Lemma sum_continuous m (f : R -> vector) :
  (forall i, continuity (fun v => f v i)) -> continuity (fun v => sum m (f v)).
Proof.
  intros each. induction m; simpl; [now apply continuity_const|].
  exact (continuity_plus _ _ IHm (each m)).
Qed.

Lemma passes_through f level far : continuity f -> 0 <= far ->
  (f 0 - level) * (f far - level) <= 0 -> exists v, 0 <= v /\ f v = level.
Proof.
  intros Hf Hfar crossing. destruct (IVT_cor (fun v => f v - level) 0 far) as (v & ? & ?); auto.
  - apply (continuity_minus f (fun _ => level)); [assumption | now apply continuity_const].
  - exists v. lra.
Qed.

Lemma exponential_continuous a b rate : continuity (fun v => a + b * exp (rate * v)).
Proof. reg. Qed.

Section OneStep.
  Context `{setting}.
  Let ε_bounds := ε_range.

  (** Any positive shift will do. *)
  Context (shift : vector -> vector) (shift_positive : forall a, ∀ i < n, 0 < a i -> 0 < shift a i).

  Lemma activity_continuous (a base size rate : vector) :
    continuity (fun v => ∑ i < n, a i * (base i + size i * exp (rate i * v))).
  Proof.
    apply (sum_continuous n (fun v i => a i * (base i + size i * exp (rate i * v)))). intros i.
    apply (continuity_scal _ (a i) (exponential_continuous (base i) (size i) (rate i))).
  Qed.

  Lemma covering_exists x a : nonneg x -> valid (Cover a) -> a · x < 1 ->
    exists x' y, step_with shift x x' (Cover a) y 0.
  Proof.
    intros Hx [Ha Hd] fires.
    set (at_ y i := - shift a i + (x i + shift a i) * exp (a i / w i * y)).
    assert (still : forall y i, a i / w i * y = 0 -> at_ y i = x i)
      by (intros y i zero; unfold at_; rewrite zero, exp_0; lra).
    assert (above : forall y, 0 <= y -> ∀ i < n, 0 < a i -> shift a i * (a i / w i * y) <= at_ y i).
    { intros y Hy i Hi inside. pose proof (shift_positive a i Hi inside). specialize (Hx i Hi).
      pose proof (w_positive i Hi). assert (0 <= a i / w i * y) by sign.
      pose proof (exp_ineq1_le (a i / w i * y)). unfold at_. nra. }
    assert (positive : forall y, 0 <= y -> nonneg (at_ y)).
    { intros y Hy i Hi.
      destruct (Ha i Hi) as [inside | zero]; [|rewrite still; auto; rewrite <- zero; lra].
      pose proof (shift_positive a i Hi inside). pose proof (w_positive i Hi).
      eapply Rle_trans; [|now apply above]. sign. }
    (* Any one coordinate of the row can cover it alone. *)
    destruct (positive_term n (fun i => if Rlt_dec 0 (a i) then 1 else 0)) as (j & Hj & counted);
      [fold (sparsity a); lra|].
    destruct (Rlt_dec 0 (a j)) as [inside|]; [|lra].
    pose proof (shift_positive a j Hj inside). pose proof (w_positive j Hj).
    set (far := w j / (a j * a j * shift a j)). assert (Hfar : 0 <= far) by (unfold far; sign).
    assert (1 <= a · at_ far).
    { eapply Rle_trans; [|apply term_le_dot, Hj; auto].
      replace 1 with (a j * (shift a j * (a j / w j * far))) by (unfold far; field; lra).
      apply Rmult_le_compat_l; auto. }
    destruct (passes_through (fun y => a · at_ y) 1 far) as (y & Hy & tight);
      [apply activity_continuous | assumption | |].
    { rewrite (dot_eq a (at_ 0) x) by (intros; apply still; lra). nra. }
    exists (at_ y), y. apply covering; auto.
    - intros i _ zero. apply still. rewrite zero. lra.
    - intros i Hi Hai. pose proof (shift_positive a i Hi Hai). pose proof (w_positive i Hi).
      specialize (Hx i Hi).
      replace (_ / (x i + shift a i)) with (exp (a i / w i * y)) by (unfold at_; field; lra).
      rewrite ln_exp. field. lra.
  Qed.

  Lemma packing_exists x a : nonneg x -> nonneg a -> 1 + ε < a · x ->
    exists x' z, step_with shift x x' (Pack a) 0 z.
  Proof.
    intros Hx Ha fires. set (at_ z i := 0 + x i * exp (- (a i / w i) * z)).
    (* The activity at z is at most w·x / z. *)
    pose proof (height_nonneg x Hx). set (far := w · x + 1).
    assert (far * a · at_ far <= w · x).
    { gather. apply sum_le. intros i Hi. pose proof (w_positive i Hi). specialize (Hx i Hi).
      set (q := a i / w i * far). unfold at_. replace (- _ * far) with (- q) by (unfold q; lra).
      replace (far * _) with (w i * x i * (exp (- q) * q)) by (unfold q; field; lra).
      pose proof (exp_decays_fast q). pose proof (exp_pos (- q)). assert (0 <= w i * x i) by sign.
      assert (exp (- q) * q <= 1) by lra. nra. }
    assert (a · at_ far <= 1) by (unfold far in *; nra).
    destruct (passes_through (fun z => a · at_ z) (1 + ε) far) as (z & Hz & tight);
      [apply (activity_continuous a (fun _ => 0) x (fun i => - (a i / w i))) | unfold far; lra | |].
    { rewrite (dot_eq a (at_ 0) x) by (intros; unfold at_; rewrite Rmult_0_r, exp_0; lra). nra. }
    exists (at_ z), z. apply packing; auto. intros i _. unfold at_. rewrite Rplus_0_l.
    do 2 f_equal. lra.
  Qed.

  Lemma step_exists x r : nonneg x -> valid r -> exists x' y z, step_with shift x x' r y z.
  Proof.
    intros Hx Hr. destruct r as [a | a | pinned].
    - destruct (Rle_dec 1 (a · x)); [exists x, 0, 0; now apply resting|].
      destruct (covering_exists x a) as (? & ? & ?); eauto. lra.
    - destruct (Rle_dec (a · x) (1 + ε)); [exists x, 0, 0; now apply resting|].
      destruct (packing_exists x a) as (? & ? & ?); eauto. lra.
    - exists (fun i => if pinned i then 0 else x i), 0, 0. now apply zeroing.
  Qed.
End OneStep.

(** The sequence f below m, and a from there on. *)
Definition splice {A} (f : nat -> A) m a t := if t <? m then f t else a.

Lemma splice_old {A} (f : nat -> A) m a t : (t < m)%nat -> splice f m a t = f t.
Proof. intros. unfold splice. destruct (Nat.ltb_spec t m); [easy | lia]. Qed.

Lemma splice_new {A} (f : nat -> A) m a t : (m <= t)%nat -> splice f m a t = a.
Proof. intros. unfold splice. destruct (Nat.ltb_spec t m); [lia | easy]. Qed.

Section Runs.
  Context `{setting}.

  Lemma empty_run : exists Run : run, T = O.
  Proof.
    unshelve eexists (Build_run _ O (fun _ => Zero (fun _ => false)) (fun _ _ => 0)
                        (fun _ => 0) (fun _ => 0) _ _ _); easy.
  Qed.

  Definition extends (old new : run) r :=
    @T _ new = S (@T _ old) /\ @rows _ new (@T _ old) = r /\
    (∀ t < (@T _ old), @rows _ new t = @rows _ old t) /\
    (∀ t < (S (@T _ old)), @x _ new t = @x _ old t).

  Lemma longer_run (old : run) r : valid r -> exists new, extends old new r.
  Proof.
    intros Hr. destruct (step_exists shift shift_positive (x T) r (x_nonneg T (le_n T)) Hr)
      as (x' & y' & z' & last).
    unshelve eexists (Build_run _ (S T) (splice rows T r) (splice x (S T) x')
                        (splice y T y') (splice z T z') _ _ _).
    - intros t Ht. destruct (le_lt_dec T t); [now rewrite splice_new|].
      rewrite splice_old; auto using rows_valid.
    - exact x_starts.
    - intros t Ht. rewrite (splice_old x _ _ t Ht). destruct (Nat.eq_dec t T) as [-> | ?].
      + now rewrite !splice_new.
      + rewrite !splice_old by lia. apply x_steps. lia.
    - repeat split; simpl; auto using splice_old, splice_new.
  Qed.

  Lemma every_input_has_a_run m input : (∀ t < m, valid (input t)) ->
    exists Run : run, T = m /\ ∀ t < m, rows t = input t.
  Proof.
    induction m; intros Hvalid; [destruct empty_run as [Run ?]; now exists Run|].
    destruct IHm as (old & <- & same); [auto|].
    destruct (longer_run old (input T)) as (new & longer & newest & kept & _); [auto|].
    exists new. split; [assumption|]. intros t Ht.
    destruct (Nat.eq_dec t (@T _ old)) as [-> | ?]; [assumption|]. rewrite kept, same; auto; lia.
  Qed.

  Lemma every_shift_has_a_run σ m input : 0 < σ -> (∀ t < m, valid (input t)) ->
    exists v, run_with σ m input v.
  Proof.
    intros Hσ. induction m; intros Hvalid; [now exists (fun _ _ => 0)|].
    destruct IHm as (v & Hv); [auto|].
    destruct (step_exists _ (shift_by_positive σ Hσ) (v m) (input m)) as (v' & last);
      [now apply (run_with_nonneg σ m input) | auto |].
    exists (splice v (S m) v'). split; [apply Hv|]. intros t Ht. split; [auto|].
    rewrite (splice_old v _ _ t Ht). destruct (Nat.eq_dec t m) as [-> | ?].
    - now rewrite splice_new.
    - rewrite splice_old by lia. apply Hv. lia.
  Qed.
End Runs.
