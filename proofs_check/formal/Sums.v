(** * Finite sums and maxima *)

From Verichase Require Export Inequalities Statements.

Lemma sum_le m f g : (∀ i < m, f i <= g i) -> sum m f <= sum m g.
Proof. induction m; simpl; intros each; [lra|]. apply Rplus_le_compat; auto. Qed.

Lemma sum_eq m f g : (∀ i < m, f i = g i) -> sum m f = sum m g.
Proof. induction m; simpl; intros each; [easy|]. f_equal; auto. Qed.

Lemma sum_zero m f : (∀ i < m, f i = 0) -> sum m f = 0.
Proof. induction m; simpl; intros each; [easy|]. rewrite IHm, each; auto. lra. Qed.

Lemma sum_nonneg m f : (∀ i < m, 0 <= f i) -> 0 <= sum m f.
Proof. intros. rewrite <- (sum_zero m (fun _ => 0)) by easy. now apply sum_le. Qed.

Lemma sum_plus m f g : ∑ i < m, (f i + g i) = sum m f + sum m g.
Proof. induction m; simpl; lra. Qed.

Lemma sum_minus m f g : ∑ i < m, (f i - g i) = sum m f - sum m g.
Proof. induction m; simpl; lra. Qed.

Lemma sum_scale m a f : ∑ i < m, a * f i = a * sum m f.
Proof. induction m; simpl; lra. Qed.

Lemma sum_div m a f : ∑ i < m, f i / a = sum m f / a.
Proof. induction m; simpl; lra. Qed.

(** [gather] writes a linear combination of sums as one sum. *)
Ltac gather :=
  repeat first [ rewrite <- sum_scale | rewrite <- sum_div | rewrite <- sum_plus
               | rewrite <- sum_minus ].

Lemma sum_swap m l (f : nat -> nat -> R) : ∑ i < m, ∑ j < l, f i j = ∑ j < l, ∑ i < m, f i j.
Proof. induction m; simpl; [now rewrite sum_zero | now rewrite IHm, sum_plus]. Qed.

Lemma term_le_sum m f : (∀ i < m, 0 <= f i) -> ∀ i < m, f i <= sum m f.
Proof.
  induction m; simpl; intros each i Hi; [lia|].
  assert (0 <= sum m f) by (apply sum_nonneg; auto). assert (0 <= f m) by auto.
  destruct (Nat.eq_dec i m) as [-> | ?]; [lra|].
  assert (f i <= sum m f) by (apply IHm; auto; lia). lra.
Qed.

Lemma two_terms_le_sum m f : (∀ i < m, 0 <= f i) ->
  ∀ i < m, ∀ j < m, i <> j -> f i + f j <= sum m f.
Proof.
  induction m; simpl; intros each i Hi j Hj other; [lia|].
  pose proof (term_le_sum m f ltac:(auto)) as one. assert (0 <= f m) by auto.
  destruct (Nat.eq_dec i m) as [-> | ?]; [specialize (one j ltac:(lia)); lra|].
  destruct (Nat.eq_dec j m) as [-> | ?]; [specialize (one i ltac:(lia)); lra|].
  assert (f i + f j <= sum m f) by (apply IHm; auto; lia). lra.
Qed.

Lemma positive_term m f : 0 < sum m f -> exists i, (i < m)%nat /\ 0 < f i.
Proof.
  induction m; simpl; intros positive; [lra|].
  destruct (Rlt_dec 0 (f m)); [now exists m; auto|].
  destruct IHm as (i & ? & ?); [lra|]. exists i. auto.
Qed.

(** Capping the terms at 1 does not take a sum below 1. *)
Lemma sum_capped m f : (∀ i < m, 0 <= f i) -> Rmin (sum m f) 1 <= ∑ i < m, Rmin (f i) 1.
Proof.
  induction m; simpl; intros each; [apply Rmin_l|].
  assert (0 <= sum m f) by (apply sum_nonneg; auto). assert (0 <= f m) by auto.
  eapply Rle_trans; [|apply Rplus_le_compat_r, IHm; auto]. cases; lra.
Qed.

(** ** Sums over an interval *)

Lemma between_empty s e f : (e <= s)%nat -> sum_between s e f = 0.
Proof. intros. apply sum_zero. intros t ?. destruct (Nat.leb_spec s t); [lia | easy]. Qed.

Lemma between_last s e f : (s <= e)%nat -> sum_between s (S e) f = sum_between s e f + f e.
Proof. intros. unfold sum_between. simpl. destruct (Nat.leb_spec s e); [easy | lia]. Qed.

Lemma between_first s e f : (s < e)%nat -> sum_between s e f = f s + sum_between (S s) e f.
Proof.
  induction 1; [rewrite between_last, !between_empty | rewrite !between_last]; lia || lra.
Qed.

Lemma between_le s e f g :
  (forall t, (s <= t < e)%nat -> f t <= g t) -> sum_between s e f <= sum_between s e g.
Proof. intros. apply sum_le. intros t ?. destruct (Nat.leb_spec s t); [auto | lra]. Qed.

Lemma between_minus s e f g :
  sum_between s e (fun t => f t - g t) = sum_between s e f - sum_between s e g.
Proof. unfold sum_between. gather. apply sum_eq. intros t _. destruct (s <=? t); lra. Qed.

Lemma between_telescopes s e f :
  (s <= e)%nat -> sum_between s e (fun t => f (S t) - f t) = f e - f s.
Proof. induction 1; [rewrite between_empty | rewrite between_last]; lia || lra. Qed.

(** ** Maxima *)

Lemma largest_nonneg m f : 0 <= largest m f.
Proof. induction m; simpl; cases; lra. Qed.

Lemma le_largest m f : ∀ i < m, f i <= largest m f.
Proof.
  induction 1; simpl in *; [apply Rmax_r | eapply Rle_trans; [eassumption | apply Rmax_l]].
Qed.

Lemma largest_le m f b : 0 <= b -> (∀ i < m, f i <= b) -> largest m f <= b.
Proof. induction m; simpl; intros; [easy|]. apply Rmax_lub; auto. Qed.

Lemma largest_le_sum m f : (∀ i < m, 0 <= f i) -> largest m f <= sum m f.
Proof. intros. apply largest_le; [now apply sum_nonneg | now apply term_le_sum]. Qed.
