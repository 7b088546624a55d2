(** * What one step does

    Each lemma here is about one step from any point x ≥ 0, and then about the rounds of a run. *)

From Verichase Require Export Sums.

Section OneStep.
  Context `{setting}.
  Let ε_bounds := ε_range.

  Lemma sparsity_nonneg a : 0 <= sparsity a.
  Proof. apply sum_nonneg. intros. destruct Rlt_dec; lra. Qed.

  Lemma sparsity_ge_1 a : ∀ i < n, 0 < a i -> 1 <= sparsity a.
  Proof.
    intros i Hi Ha. eapply Rle_trans; [|apply (term_le_sum n) with (i := i); [|assumption]].
    - simpl. destruct Rlt_dec; lra.
    - intros. destruct Rlt_dec; lra.
  Qed.

  Lemma shift_positive a : ∀ i < n, 0 < a i -> 0 < shift a i.
  Proof. intros i Hi Ha. pose proof (sparsity_ge_1 a i Hi Ha). unfold shift. sign. Qed.

  Lemma shift_by_positive σ : 0 < σ -> forall a, ∀ i < n, 0 < a i -> 0 < shift_by σ a i.
  Proof. intros ? a i Hi Ha. pose proof (sparsity_ge_1 a i Hi Ha). unfold shift_by. sign. Qed.

  Lemma dot_eq a (v v' : vector) : (∀ i < n, v i = v' i) -> a · v = a · v'.
  Proof. intros same. apply sum_eq. intros. now rewrite same. Qed.

  Lemma dot_le a (v v' : vector) : nonneg a -> (∀ i < n, v i <= v' i) -> a · v <= a · v'.
  Proof. intros. apply sum_le. intros. apply Rmult_le_compat_l; auto. Qed.

  Lemma dot_lt a (v v' : vector) : nonneg a -> 1 <= sparsity a ->
    (∀ i < n, 0 < a i -> v i < v' i) -> a · v < a · v'.
  Proof.
    intros Ha some less.
    destruct (positive_term n (fun i => if Rlt_dec 0 (a i) then 1 else 0)) as (j & Hj & counted);
      [fold (sparsity a); lra|].
    apply Rminus_gt_0_lt. gather. eapply Rlt_le_trans; [|apply term_le_sum, Hj].
    - specialize (less j Hj). simpl. destruct Rlt_dec; nra.
    - intros i Hi. specialize (less i Hi). destruct (Ha i Hi) as [? | <-]; nra.
  Qed.

  Lemma term_le_dot a v : nonneg a -> nonneg v -> ∀ i < n, a i * v i <= a · v.
  Proof.
    intros ? ?. apply (term_le_sum n (fun i => a i * v i)). intros. apply Rmult_le_pos; auto.
  Qed.

  Lemma valid_parts r : valid r -> nonneg (cover_part r) /\ nonneg (pack_part r).
  Proof. destruct r; simpl; intros; split; easy || (intros ? ?; lra). Qed.

  Lemma meets_eq level v v' r : (∀ i < n, v' i = v i) -> meets level v r -> meets level v' r.
  Proof.
    intros same. destruct r; simpl; rewrite ?(dot_eq _ v' v same); auto.
    intros zero i ? ?. rewrite same; auto.
  Qed.

  Lemma step_multipliers x x' r y z : step x x' r y z -> multipliers r y z.
  Proof. destruct 1; [destruct r | ..]; simpl; lra. Qed.

  Lemma step_meets x x' r y z : step x x' r y z -> meets (1 + ε) x' r.
  Proof.
    destruct 1 as [| | | pinned zeroed]; simpl; [eapply meets_eq; eassumption | lra | lra |].
    intros i Hi Hp. now rewrite zeroed, Hp.
  Qed.

  (** A step does one of three things to a coordinate. One that rests decays by exp 0. *)
  Inductive move (r : row) (i : nat) (x x' y z : R) : Prop :=
  | grows a :
      r = Cover a -> 0 < a i -> 1 <= sparsity a <= d -> 0 <= y -> z = 0 -> x <= x' ->
      a i * x' <= 1 -> w i * growth x x' (shift a i) = a i * y -> move r i x x' y z
  | decays :
      pins r i = false -> cover_part r i * y = 0 -> 0 <= pack_part r i * z / w i ->
      x' = x * exp (- (pack_part r i * z / w i)) -> move r i x x' y z
  | vanishes a : r = Zero a -> a i = true -> x' = 0 -> move r i x x' y z.

  Lemma stays r i x x' y z : pins r i = false -> cover_part r i * y = 0 -> pack_part r i * z = 0 ->
    x' = x -> move r i x x' y z.
  Proof.
    intros ? ? none ->. apply decays; try assumption; rewrite none; [lra|].
    replace (- (0 / w i)) with 0 by lra. rewrite exp_0. lra.
  Qed.

  Lemma step_moves x x' r y z : valid r -> nonneg x -> step x x' r y z ->
    ∀ i < n, move r i (x i) (x' i) y z.
  Proof.
    intros Hr Hx Hstep i Hi. pose proof (w_positive i Hi).
    destruct Hstep as [r met same | a y _ Hy Hx' outside tight stationary
                      | a z _ Hz _ decayed | pinned zeroed].
    - destruct (pins r i) eqn:pinned; [|apply stays; auto; lra].
      destruct r; try discriminate. eapply vanishes; eauto. rewrite same; auto.
    - destruct Hr as [Ha Hd]. destruct (Ha i Hi) as [inside | zero].
      + specialize (stationary i Hi inside). apply (grows _ _ _ _ _ _ a); auto.
        * apply growth_nonneg_inv with (shift a i); auto using shift_positive.
          unfold growth. nra.
        * rewrite <- tight. now apply term_le_dot.
      + apply stays; simpl; auto; nra.
    - specialize (Hr i Hi). apply decays; simpl; auto; sign.
    - specialize (zeroed i Hi). destruct (pinned i) eqn:?; [eapply vanishes; eauto|].
      apply stays; simpl; auto; lra.
  Qed.

  Lemma step_nonneg shift x x' r y z : nonneg x -> step_with shift x x' r y z -> nonneg x'.
  Proof.
    intros Hx Hstep i Hi. pose proof (Hx i Hi).
    destruct Hstep as [? _ -> | | ? ? _ _ _ -> | pinned ->]; auto; [sign|].
    destruct (pinned i); lra.
  Qed.

  (** Only a covering row raises a coordinate, only one of its own, and it lowers none. *)
  Lemma move_up r i x x' y z : move r i x x' y z -> 0 <= x ->
    x' <= x \/ 0 < cover_part r i /\ cover_part r i * x' <= 1.
  Proof.
    intros [a -> | _ _ rate -> |] Hx; [now right | left | left; lra].
    pose proof (exp_decays _ rate). nra.
  Qed.

  Lemma move_of_cover a i x x' y z : move (Cover a) i x x' y z -> x <= x'.
  Proof.
    intros [| _ _ _ -> |]; [assumption | simpl | discriminate].
    replace (- (0 * z / w i)) with 0 by lra. rewrite exp_0. lra.
  Qed.

  Lemma run_with_nonneg σ m input v t : run_with σ m input v -> (t <= m)%nat -> nonneg (v t).
  Proof.
    intros [start steps]. induction t; intros Ht; [intros i Hi; rewrite start by easy; lra|].
    destruct (steps t Ht) as (_ & y & z & Hstep). eapply step_nonneg, Hstep. apply IHt. lia.
  Qed.
End OneStep.

Section Rounds.
  Context `{run}.

  Lemma x_nonneg t : (t <= T)%nat -> nonneg (x t).
  Proof.
    induction t; intros Ht.
    - intros i Hi. rewrite x_starts by assumption. lra.
    - eapply step_nonneg; [apply IHt | apply x_steps]; lia.
  Qed.

  Lemma x_path : path x T.
  Proof. split; [exact x_starts | intros; now apply x_nonneg]. Qed.

  Lemma x_meets : ∀ t < T, meets (1 + ε) (x (S t)) (rows t).
  Proof. intros. now eapply step_meets, x_steps. Qed.

  Lemma x_moves : ∀ t < T, ∀ i < n, move (rows t) i (x t i) (x (S t) i) (y t) (z t).
  Proof.
    intros t Ht. apply step_moves; [apply rows_valid | apply x_nonneg | apply x_steps]; lia.
  Qed.

  Lemma run_multipliers : ∀ t < T, multipliers (rows t) (y t) (z t).
  Proof. intros. now eapply step_multipliers, x_steps. Qed.

  Lemma y_nonneg : ∀ t < T, 0 <= y t.
  Proof. intros t Ht. pose proof (run_multipliers t Ht). destruct (rows t); simpl in *; lra. Qed.

  Lemma z_nonneg : ∀ t < T, 0 <= z t.
  Proof. intros t Ht. pose proof (run_multipliers t Ht). destruct (rows t); simpl in *; lra. Qed.

  Lemma c_nonneg : ∀ t < T, nonneg (c t).
  Proof. intros. now apply valid_parts, rows_valid. Qed.

  Lemma p_nonneg : ∀ t < T, nonneg (p t).
  Proof. intros. now apply valid_parts, rows_valid. Qed.
End Rounds.
