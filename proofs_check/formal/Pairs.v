(** * Pairs of coordinates suffice for (C) *)

From Verichase Require Export Criterion.

(** Let a term with D ≥ 0 be non-negative, alone and when it cancels the D of a term with D < 0.
    If the D add up to more than 0, there are enough such terms for all the others. *)
Lemma sum_by_pairs m (D N : vector) : 0 < sum m D ->
  (∀ i < m, 0 <= D i -> 0 <= N i) ->
  (∀ i < m, ∀ j < m, 0 < D i -> D j < 0 -> 0 <= D i * N j - D j * N i) -> 0 <= sum m N.
Proof.
  intros surplus alone paired.
  set (low (f : vector) i := if Rle_dec 0 (D i) then f i else 0).
  set (high (f : vector) i := if Rle_dec 0 (D i) then 0 else f i).
  assert (split : forall f, sum m f = sum m (low f) + sum m (high f)).
  { intros. gather. apply sum_eq. intros. unfold low, high. destruct Rle_dec; lra. }
  assert (0 <= sum m (low N)).
  { apply sum_nonneg. intros. unfold low. destruct Rle_dec; auto using Rle_refl. }
  assert (sum m (high D) <= 0).
  { rewrite <- (sum_zero m (fun _ => 0)) by easy. apply sum_le. intros. unfold high. cases; lra. }
  assert (0 <= sum m (low D) * sum m (high N) - sum m (low N) * sum m (high D)).
  { gather. apply sum_nonneg. intros j Hj. rewrite !(Rmult_comm (sum _ _)). gather.
    apply sum_nonneg. intros i Hi. specialize (alone i Hi). specialize (paired i Hi j Hj).
    unfold low, high. destruct (Rle_dec 0 (D j)), (Rle_dec 0 (D i)) as [[? | zero]|]; try lra.
    rewrite <- zero. nra. }
  rewrite split in surplus |- *. nra.
Qed.

(** The pair inequality is linear in r h(r) and in s h(s). With τ on its right side, it says that
    the chord of r h(r) from r to s is at least τ at 1. *)
Definition chord (τ r hr s hs : R) := (s - 1) * (r * hr - τ) + (1 - r) * (s * hs - τ).

Lemma pair_as_chord τ r hr s hs : r < s -> let X := s * (1 - r) / (s - r) in
  τ <= (1 - X) * hr + X * hs <-> 0 <= chord τ r hr s hs.
Proof.
  intros less X. replace (chord τ r hr s hs) with ((s - r) * ((1 - X) * hr + X * hs - τ))
    by (unfold chord, X; field; lra).
  split; nra.
Qed.

Section Pairs.
  Context `{setting} σ λ h F (Hσ : 0 < σ) (Hλ : 0 <= λ) (integral : tail_integral h F).
  Let d_bound := d_range.

  Section OneRow.
    Context (vanishes : exists s, 1 < s /\ h s = 0) (pairs : condition_pairs σ λ h).

    Lemma pair_chord τ r s : 0 <= r <= 1 -> 1 < s ->
      τ + σ / d * (h r + h s) <= (1 + λ) * (1 + σ) -> 0 <= chord τ r (h r) s (h s).
    Proof.
      intros Hr Hs ?. apply pair_as_chord; [lra|]. pose proof (pairs r s Hr Hs). simpl in *. lra.
    Qed.

    (** One coordinate is a pair whose other ratio is so large that h is 0. *)
    Lemma single_coordinate τ u x : 0 < τ -> 0 < u -> 0 <= x <= u ->
      τ + σ / d * h (x / u) <= (1 + λ) * (1 + σ) -> τ * u <= x * h (x / u).
    Proof.
      intros Hτ Hu Hx small. destruct vanishes as (s & Hs & zero).
      assert (Hr : 0 <= x / u <= 1) by (split; [sign | apply div_le; lra]).
      pose proof (pair_chord τ (x / u) s Hr Hs) as above. unfold chord in above.
      rewrite zero in above. specialize (above ltac:(lra)).
      assert (τ <= x / u * h (x / u)) by nra. rewrite <- (div_mul x u Hu) at 1. nra.
    Qed.

    Lemma two_coordinates τ u x u' x' : 0 < τ -> 0 <= x < u -> 0 <= u' < x' ->
      τ + σ / d * (h_at h u x + h_at h u' x') <= (1 + λ) * (1 + σ) ->
      0 <= (u - x) * (x' * h_at h u' x' - τ * u') - (u' - x') * (x * h_at h u x - τ * u).
    Proof.
      intros Hτ Hx Hx'. unfold h_at. destruct (Rlt_dec 0 u); [|lra]. destruct Rlt_dec; intros small.
      - assert (Hr : 0 <= x / u <= 1) by (split; [sign | apply div_le; lra]).
        assert (Hs : 1 < x' / u') by (pose proof (div_mul x' u'); nra).
        pose proof (pair_chord τ _ _ Hr Hs small).
        replace (_ - _) with (u * u' * chord τ (x / u) (h (x / u)) (x' / u') (h (x' / u')))
          by (unfold chord; field; lra).
        sign.
      - pose proof (single_coordinate τ u x Hτ ltac:(lra) ltac:(lra) ltac:(lra)).
        replace u' with 0 by lra. nra.
    Qed.

    Lemma C_from_pairs : condition_C σ λ h.
    Proof.
      intros c u x [Hc Hk] Hu Hx short met.
      set (g i := if Rlt_dec 0 (c i) then h_at h (u i) (x i) else 0).
      set (paid := ∑ i < n, c i * (x i * h_at h (u i) (x i))).
      assert (Hh : ∀ i < n, 0 <= h_at h (u i) (x i)) by (intros; apply (h_at_range integral); auto).
      assert (Hg : ∀ i < n, 0 <= g i) by (intros; unfold g; destruct Rlt_dec; auto using Rle_refl).
      assert (Hη : 0 < σ / d <= σ / sparsity c) by (split; [sign | apply div_le_div; nra]).
      (* τ is what the terms Xᵢ h(rᵢ) have to pay, after the terms η h(rᵢ). *)
      set (τ := (1 + λ) * (1 + σ) - σ / d * sum n g).
      apply Rle_trans with (paid + σ / d * sum n g).
      2: { unfold paid. gather. apply sum_le. intros i Hi. specialize (Hh i Hi).
           specialize (Hc i Hi). unfold g. destruct Rlt_dec; [nra | replace (c i) with 0; lra]. }
      enough (τ <= paid) by (unfold τ in *; nra).
      destruct (Rle_lt_dec τ 0) as [| Hτ].
      { enough (0 <= paid) by lra. apply sum_nonneg. auto 6 using Rmult_le_pos. }
      enough (0 <= paid - τ * c · u) by nra. unfold paid. gather.
      apply sum_by_pairs with (fun i => c i * u i - c i * x i).
      - rewrite sum_minus. lra.
      - intros i Hi low. destruct (Hc i Hi) as [inside | <-]; [|lra].
        pose proof (term_le_sum n g Hg i Hi) as part. unfold g at 1 in part.
        specialize (Hx i Hi). assert (x i <= u i) by nra. revert part. unfold h_at.
        destruct (Rlt_dec 0 (c i)); [|lra]. destruct Rlt_dec; [|replace (u i) with 0; lra]. intros.
        enough (τ * u i <= x i * h (x i / u i)) by nra.
        apply single_coordinate; auto. unfold τ. nra.
      - intros i Hi j Hj low high.
        pose proof (two_terms_le_sum n g Hg i Hi j Hj ltac:(intros ->; lra)) as part.
        destruct (Hc i Hi) as [? | zero]; [|rewrite <- zero in low; lra].
        destruct (Hc j Hj) as [? | zero]; [|rewrite <- zero in high; lra].
        unfold g at 1 2 in part. do 2 (destruct Rlt_dec; [|lra]).
        specialize (Hx i Hi). specialize (Hu j Hj).
        pose proof (two_coordinates τ (u i) (x i) (u j) (x j) Hτ ltac:(nra) ltac:(nra)
                      ltac:(unfold τ; nra)) as pair.
        apply (Rmult_le_pos (c i * c j)) in pair; [lra | sign].
    Qed.
  End OneRow.

  (** A row with one entry is short only where x < u, and there h is at least h(1). *)
  Lemma C_for_one_entry : d = 1 -> 1 + λ <= h 1 -> condition_C σ λ h.
  Proof.
    intros one high c u x [Hc Hk] Hu Hx short met. assert (single : sparsity c = 1) by lra.
    destruct (positive_term n (fun i => c i * u i - c i * x i)) as (j & Hj & below);
      [rewrite sum_minus; lra|].
    replace (c · x + σ) with (c · x + σ / sparsity c * sparsity c) by (field; lra).
    unfold sparsity at 2. gather. apply sum_le. intros i Hi. pose proof (Hc i Hi).
    destruct Rlt_dec as [inside|]; [|replace (c i) with 0; lra].
    destruct (Nat.eq_dec i j) as [-> | other].
    - specialize (Hx j Hj). assert (x j < u j) by nra. unfold h_at. destruct Rlt_dec; [|lra].
      assert (h 1 <= h (x j / u j))
        by (apply (h_falls integral); split; [sign | apply div_le; lra]).
      assert (0 <= c j * x j + σ / sparsity c) by sign. nra.
    - exfalso. destruct (Hc j Hj) as [? | zero]; [|rewrite <- zero in below; lra].
      pose proof (two_terms_le_sum n (fun i => if Rlt_dec 0 (c i) then 1 else 0)
                    ltac:(intros; simpl; destruct Rlt_dec; lra) i Hi j Hj other) as two.
      fold (sparsity c) in two. simpl in two. do 2 destruct Rlt_dec; lra.
  Qed.
End Pairs.
